#!/bin/sh
# Usage: cross.sh TARGET SUBCOMMAND [ARGUMENT...]
# Runs cargo for another platform. If the toolchain lacks that target, Debian's Rust is unpacked under target/ and
# builds the standard library from source; nothing is installed.
set -eu
target=$1 subcommand=$2
shift 2
unset MAKEFLAGS MFLAGS
set -- "$subcommand" --locked --target "$target" "$@"
if ls "$(rustc --print target-libdir --target "$target")"/libstd-*.rlib >/dev/null 2>&1; then
    exec cargo "$@"
fi

aside=$PWD/target/debian-rust
needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
if [ ! -f "$aside/ready-for-$needed" ]; then
    packages="rustc-web cargo-web rust-web-src libstd-rust-web-dev"
    if ! plan=$(apt-get --simulate --no-install-recommends install $packages 2>/dev/null); then
        echo "Rust's $target target is missing: run 'rustup target add $target' (or, on Debian, 'apt-get update')" >&2
        exit 2
    fi
    offered=$(apt-cache --no-all-versions show rustc-web | sed -n 's/^Version: //p')
    if dpkg --compare-versions "$offered" lt "$needed"; then
        echo "Rust's $target target is missing, and Debian's Rust $offered is older than $needed:" \
            "run 'rustup target add $target', or 'apt-get update'" >&2
        exit 2
    fi
    echo "Rust's $target target is missing, so Debian's Rust is unpacked into target/debian-rust" >&2
    rm -rf "$aside"
    mkdir -p "$aside/debs"
    (cd "$aside/debs" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download $packages \
        $(printf '%s\n' "$plan" | awk '$1 == "Inst" { print $2 }'))
    for deb in "$aside"/debs/*.deb; do dpkg -x "$deb" "$aside"; done
    rm -r "$aside/debs"
    touch "$aside/ready-for-$needed"
fi
linker=$(rustc --print target-libdir)/../bin/rust-lld
libraries=$aside/usr/lib/x86_64-linux-gnu:$aside/lib/x86_64-linux-gnu:$aside/usr/lib
exec env LD_LIBRARY_PATH="$libraries" RUSTC="$aside/usr/bin/rustc" RUSTC_BOOTSTRAP=1 \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$linker" "$aside/usr/bin/cargo" -Zbuild-std=std,panic_abort "$@"
