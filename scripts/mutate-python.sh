#!/usr/bin/env bash
# Runs mutmut on the Python between typed rows and verdicts. It wants the package at the top of a
# folder, so it gets a copy.
set -euo pipefail
work=target/mutmut
rm -rf "$work"
mkdir -p "$work"
cp -r python/moonpfd tests examples "$work"
cp scripts/mutmut.toml "$work/pyproject.toml"
cd "$work"
"$BIN/mutmut" run "$@"
"$BIN/mutmut" results
