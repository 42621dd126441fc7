#!/usr/bin/env bash
# Runs the tests on the wheel in dist/, with the oldest NumPy and SciPy that its metadata allows.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
cd "$project"

elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT
"$BIN/python" -m venv "$elsewhere/env"
"$BIN/python" - >"$elsewhere/oldest.txt" <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as file:
    print(*tomllib.load(file)["project"]["dependencies"], sep="\n")
PYTHON
sed -i 's/>=/==/' "$elsewhere/oldest.txt"

"$BIN/python" -m pip --python "$elsewhere/env/bin/python" install --quiet --group test \
    --constraint "$elsewhere/oldest.txt" "$(echo dist/moonpfd-*.whl)[all]"
"$elsewhere/env/bin/python" -c 'import numpy, scipy; print(numpy.__version__, scipy.__version__)'
"$elsewhere/env/bin/python" -m pytest -q tests
