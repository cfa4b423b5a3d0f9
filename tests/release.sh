#!/usr/bin/env bash
# Tries the release as a lab machine would: unpacked anywhere, with no Rust. `.ci/run` runs this after `make dist`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd) work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/my tools" "$work/path" "$work/course"
tar -xzf "$(ls -t "$root"/build/pagelab-*-x86_64-linux.tar.gz | head -n 1)" -C "$work/my tools"
release=$(echo "$work/my tools"/pagelab-*)
for tool in cc gcc as ld make sh rm; do ln -s "$(command -v $tool)" "$work/path"; done
pagelab() { env -i PATH="$work/path" "$release/bin/pagelab" "$@"; }

cd "$work/course"
cp "$root/tests/course/project3.c" "$release/include/473_mm.h" .
printf 'out:\n\tgcc project3.c 473_mm.c -o out\n' >Makefile
solution() { { echo "#define MISTAKE \"$1\""; cat "$root/tests/c/planted.c"; } >473_mm.c; }
pagelab suite .
pagelab verify . >/dev/null
pagelab verify . --link shared >/dev/null
solution ""
pagelab grade .
solution no-third-chance
if pagelab grade . >../report; then exit 1; fi
grep -q '\[no-third-chance\]' ../report
test -s "$release/pagelab.html" -a -s "$release/docs/cse473.md"

# An archive's symbols have no versions, so each is looked up in libc: its oldest version must be old enough.
old=$(objdump -T "$(cc -print-file-name=libc.so.6)" | awk 'NF > 1 && $(NF-1) ~ /GLIBC_2\.([2-9]|1[0-7])([.)]|$)/ { print $NF }')
newer=$(nm -u "$release"/lib/*.a | awk '$1 == "U" { print $2 }' | grep -vxF -e "$old" -e atexit -e __dso_handle -e _GLOBAL_OFFSET_TABLE_ || true)
[ -z "$newer" ] || { echo "the archives need more than glibc 2.17: $newer" >&2; exit 1; }
