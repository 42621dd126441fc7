#!/usr/bin/env bash
# Audits the wheel in dist/, then uses it as a stranger would: elsewhere, and without Rust.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
wheel=$(echo "$project"/dist/moonpfd-*-cp311-abi3-*manylinux_2_17_*.whl)

"$BIN/auditwheel" show "$wheel" | tr '\n' ' ' | grep -E 'platform tag: +"manylinux_2_17_'
"$BIN/abi3audit" --strict --summary "$wheel"

elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT
"$BIN/python" -m venv "$elsewhere/env"
cp "$project/examples/case_study.py" "$elsewhere"
cd "$elsewhere"

bare() { env -u VIRTUAL_ENV -u PYTHONPATH PATH="$elsewhere/env/bin" "$@"; }
bare python -m pip install --quiet --only-binary :all: "$wheel"
bare python case_study.py | tee study.txt
grep -q '1.8665e-03' study.txt
bare moonpfd examples
bare moonpfd assess register.csv
