"""A register of three functions, verified and written up as a report in the current folder."""

from pathlib import Path

import moonpfd

register = moonpfd.read_register(Path(__file__).with_name("verification.csv"))
results = moonpfd.assess_register(register)

print("\nAn invented register, by probability, architecture and systematic capability:")
for note in register.notes:
    print(f"   note: {note}")
for result in results:
    verdict = "met" if result.meets_target else "MISSED"
    print(
        f"   {result.sif}: SIL {result.sil}, so its target of SIL {result.target_sil} is {verdict}"
    )

report = Path("demo-report.html").resolve()
moonpfd.write_report(report, register, results)
print(f"\nOpen its report in a browser: {report}")
