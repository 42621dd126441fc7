#!/usr/bin/env bash
# Runs the tests on the wheel in dist/, under the Python $1, with the "oldest" or "newest" ($2)
# dependencies that its metadata allows.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
cd "$project"

elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT
"$1" -m venv "$elsewhere/env"
"$BIN/python" - >"$elsewhere/pins.txt" "$2" <<'PYTHON'
import re
import sys
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
if sys.argv[1] == "newest":
    sys.exit()
for needs in (project["dependencies"], *project["optional-dependencies"].values()):
    print(*(re.sub(r"\[.*\]", "", need).replace(">=", "==") for need in needs if ">=" in need), sep="\n")
PYTHON

"$BIN/python" -m pip --python "$elsewhere/env/bin/python" install --quiet --group test \
    --constraint "$elsewhere/pins.txt" "$(echo dist/moonpfd-*"$(uname -m)".whl)[all]"
"$elsewhere/env/bin/python" -c 'import numpy, scipy; print(numpy.__version__, scipy.__version__)'
# Old packages warn of deprecations in their own newer dependencies, so a warning is no failure here.
# Those of matplotlib are silenced, since the command would print them among its notes.
"$elsewhere/env/bin/python" -m pytest -q tests --numprocesses=logical --maxprocesses=8 --dist=worksteal \
    -o filterwarnings=$'default\nignore::DeprecationWarning:matplotlib|pyparsing'
