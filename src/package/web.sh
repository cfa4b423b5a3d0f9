#!/bin/sh
# The body of `make web`: puts the compressed WebAssembly module, styles and scripts into one page.
set -eu
page=$1 module=target/cross/wasm32-unknown-unknown/web/pagelab.wasm
# The page is posted in public, so it does not say where it was built.
RUSTFLAGS="--remap-path-prefix=$HOME=~ --remap-path-prefix=$PWD=." \
    sh src/package/cross.sh wasm32-unknown-unknown rustc --profile web \
    --target-dir target/cross --lib --crate-type cdylib
mkdir -p "$(dirname "$page")"
while IFS= read -r line; do
    case $line in
    @module) gzip -9n <"$module" | base64 ;;
    @*) cat "src/web/${line#@}" ;;
    *) printf '%s\n' "$line" ;;
    esac
done <src/web/page.html >"$page"
size=$(wc -c <"$page")
if [ "$size" -gt 2000000 ]; then
    echo "make web: the page has $size bytes, and the limit is 2 MB" >&2
    exit 1
fi
