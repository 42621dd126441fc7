"""A platform's table of 2,000 functions, of which hardly two are alike, verified in one call."""

import time
from collections import Counter

from diverse_plant import plant

import moonpfd

rows = plant(2000)
rows[0] |= {"lambda_du": None}  # A real table has its gaps.

began = time.perf_counter()
results = moonpfd.verify_table(rows, on_error="mark")
seconds = time.perf_counter() - began

verdicts = Counter(result["meets_target"] for result in results)
print(f"\n{len(results):,} invented functions of {len(rows):,} rows, verified in {seconds:.2f} s:")
print(
    f"   {verdicts[True]:,} met, {verdicts[False]:,} missed, {verdicts[None]:,} without a verdict"
)
for error in filter(None, (result["error"] for result in results)):
    print(f"   error: {error}")
warnings = Counter(note["code"] for each in results for note in each["notes"] if note["is_warning"])
for code, count in warnings.most_common():
    print(f"   warning {code}: {count} functions")
