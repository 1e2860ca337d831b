#!/usr/bin/env bash
# Checks that ARM's NEON gives the bits of this x86-64 machine, under emulation.
# It needs Debian's qemu-user and gcc-aarch64-linux-gnu, and `rustup target add aarch64-unknown-linux-gnu`.
set -euo pipefail
cd "$(dirname "$0")/.."

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"

digest() {
    cargo test --package cotail --release --locked --test reproducible "$@" -- --ignored --nocapture digest |
        grep -o 'digest [0-9a-f]\{16\}'
}

here=$(digest)
neon=$(digest --target aarch64-unknown-linux-gnu)
echo "x86-64: $here; NEON: $neon"
[ "$here" = "$neon" ]
