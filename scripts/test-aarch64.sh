#!/usr/bin/env bash
# Builds the Linux aarch64 wheel on x86-64 Debian 12, and runs the engine's tests on it under qemu.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/target/aarch64
host=$work/host guest=$work/guest

# Unpacks Debian packages into a folder, with package lists of our own so that nothing is installed.
unpack() {
    local architecture=$1 folder=$2 state=$work/apt-$1
    shift 2
    [ -e "$folder/.complete" ] && return
    mkdir -p "$state/lists/partial" "$state/archives/partial" "$folder"
    : >"$state/status"
    local apt=(apt-get -qq -o Dir::State="$state" -o Dir::State::status="$state/status"
        -o Dir::Cache="$state" -o APT::Architecture="$architecture"
        -o APT::Architectures="$architecture" -o Debug::NoLocking=1)
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends "$@"
    for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$folder"; done
    touch "$folder/.complete"
}
unpack amd64 "$host" rustc-web qemu-user-static
unpack arm64 "$guest" libstd-rust-web-dev python3.11 libstdc++6

ln -sfn "$guest/usr/lib/rustlib/aarch64-unknown-linux-gnu" "$host/usr/lib/rustlib/"
cat >"$work/rustc" <<SH
#!/bin/sh
LD_LIBRARY_PATH="$host/usr/lib/x86_64-linux-gnu:$host/usr/lib" exec "$host/usr/bin/rustc" --sysroot "$host/usr" "\$@"
SH
chmod +x "$work/rustc"
rm -f dist/moonpfd-*aarch64.whl
RUSTC=$work/rustc PATH="$BIN:$PATH" "$BIN/maturin" build --release --zig --compatibility manylinux_2_17 \
    --target aarch64-unknown-linux-gnu --target-dir "$work/build" --out dist

rm -rf "$work/site"
"$BIN/python" -m pip install --quiet --target "$work/site" --python-version 3.11 --only-binary :all: \
    --platform manylinux_2_17_aarch64 --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    --group test dist/moonpfd-*aarch64.whl

# The tests start fresh interpreters, which must go through qemu too.
cat >"$work/python" <<SH
#!/bin/sh
export PYTHONHOME="$guest/usr" PYTHONPATH="$work/site:\${PYTHONPATH-}"
exec "$host/usr/bin/qemu-aarch64-static" -L "$guest" -0 "$work/python" "$guest/usr/bin/python3.11" "\$@"
SH
chmod +x "$work/python"
"$work/python" -c 'import moonpfd; moonpfd.show_config(); assert moonpfd.show_config("dict")["simd"] == "neon"'
# mpmath is slow under emulation, so the long surveys give way to a short one.
PYTHONPATH=tests/oracles "$work/python" -c 'import survey
worst = max(error for error, _ in survey.worst_errors(1, 32, 60, 2).values())
print("worst relative error:", worst)
assert worst < 1e-13'
"$work/python" -m pytest -q -p no:cacheprovider tests/vote/test_{accuracy,paper}.py \
    tests/arrays/test_batches.py tests/plant/test_{iec,verification}.py tests/study \
    -k "not (random_policies or each_instruction_set or labelled or fork or oracle)"
