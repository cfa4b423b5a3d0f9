#!/usr/bin/env bash
# Tries the release as a lab machine would: unpacked anywhere, and with no Rust. It does so with this
# machine's compiler, and then with the stand-ins for an old machine that are in tests/old_machine.
# Each imitates one known difference, and cannot show that there are no others.
# `.ci/run` runs this after `make dist`. Given a compiler's path, it uses that as this machine's.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd) work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "tests/release.sh: failed at line $LINENO, called from ${BASH_LINENO[*]}" >&2' ERR
set -o errtrace

mkdir "$work/my tools"
tar -xzf "$(ls -t "$root"/build/pagelab-*-x86_64-linux.tar.gz | head -n 1)" -C "$work/my tools"
release=$(echo "$work/my tools"/pagelab-*)
test -s "$release/pagelab.html" -a -s "$release/docs/cse473.md"
# The first command of its README works as it stands.
(cd "$release" && sh -c "$(grep -m 1 '^bin/pagelab' README.md)" 2>&1) | grep -c 'faults in' >/dev/null

# Each machine is a folder of tools, which is all that its PATH holds.
mkdir "$work/new" "$work/old"
for tool in as ld make sh rm; do
    ln -s "$(command -v $tool)" "$work/new"
    ln -s "$(command -v $tool)" "$work/old"
done
ln -s "${1:-$(command -v cc)}" "$work/new/cc"
ln -s "${1:-$(command -v gcc)}" "$work/new/gcc"
ln -s "$(command -v env)" "$work/new/launch"
ln -s "$(command -v gcc)" "$work/old/real-cc"
cp "$root"/tests/old_machine/{cc,gcc_4_8.h} "$work/old"
ln -s cc "$work/old/gcc"
cc -c -fPIC "$root/tests/old_machine/libc_stubs.c" -o "$work/old/libc_stubs.o"
cc "$root/tests/old_machine/refuse_clone3.c" -o "$work/old/launch"

# run [NAME=VALUE...] COMMAND [ARGUMENT...], on $machine.
run() {
    "$work/$machine/launch" timeout 300 env -i PATH="$release/bin:$work/$machine" "$@"
}

# says TEXT COMMAND...: the command succeeds, and prints the text.
says() {
    run "${@:2}" >"$work/said"
    grep -qF -- "$1" "$work/said" || { echo "no '$1' in: $(cat "$work/said")" >&2; return 1; }
}

# verifies ARGUMENT...: some samples pass, and none fails.
verifies() {
    says ' 0 failed' pagelab verify "$@"
    grep -qE '(^| )[1-9][0-9]* passed' "$work/said"
}

# fails COMMAND...: the command ends with status 1. What it prints is left in $work/said.
fails() {
    local status=0
    run "$@" >"$work/said" 2>&1 || status=$?
    [ $status = 1 ] || { echo "status $status: $(cat "$work/said")" >&2; return 1; }
}

the_stand_ins_are_old() {
    echo 'int main(void) { for (int i = 0; i < 1; i++); return 0; }' >c99.c
    fails gcc c99.c
    run gcc -std=gnu99 c99.c
    fails gcc -std=gnu99 -Wno-error=int-conversion c99.c
    printf '#if __has_include(<stdio.h>)\n#endif\n' >has_include.c
    fails gcc -c has_include.c
    echo 'long pthread_self(void); int main(void) { return pthread_self() != 0; }' >self.c
    run gcc self.c
    run ./a.out
    run gcc -pthread self.c
    fails ./a.out
}

# solution MISTAKE
solution() {
    { echo "#define MISTAKE \"$1\""; cat "$root/tests/c/planted.c"; } >473_mm.c
}

cse473() {
    cp "$root/tests/course/project3.c" "$release/include/473_mm.h" .
    printf 'out:\n\tgcc -std=gnu99 project3.c 473_mm.c -o out\n' >Makefile
    run pagelab suite . >/dev/null
    verifies .
    verifies . --link shared
    solution ""
    run pagelab grade .
    solution no-third-chance
    fails pagelab grade .
    grep -q '\[no-third-chance\]' "$work/said"
}

# Belady's string: FIFO takes 9 faults with three frames, and 10 with four.
simulator() {
    run pagelab sim --refs "1 2 3 4 1 2 5 1 2 3 4 5" --policy fifo --frames 3,4 -o csv >counts
    grep -q '^fifo,3,12,9,' counts
    grep -q '^fifo,4,12,10,' counts
    says opt pagelab sim "$release/example.trace" --policy lru,opt --frames 1-4
}

xinu() {
    local reads='process 48 reads "written by process 49 at 0x40000000"'
    says "$reads" pagelab xinu "$release/xinu_example.c"
    run gcc -fPIE -pie -I"$release/include/xinu" "$release/xinu_example.c" \
        "$release/lib/libpagelab-xinu.a"
    says "$reads" ./a.out
    says 'LRU replaces 1370' pagelab xinu "$root/tests/c/xinu/scenarios.c"
    says done pagelab xinu "$root/tests/c/xinu/big_stores.c" --policies SC,AGING --stores 8x256
    says done pagelab xinu "$root/tests/c/xinu/own_names.c" 2>/dev/null
    printf 'one\ntwo\n3' | says '3!?' pagelab xinu "$root/tests/c/xinu/skeleton.c"
}

# 395 is what public solutions report for FIFO.
cs24() {
    mkdir hw
    cp "$root/c_harness/matrix.c" hw/test_matrix.c
    cp "$root/tests/c/cs24/policy.c" hw/vmpolicy_mine.c
    cp "$root/tests/c/expect.h" .
    cp "$release/include/pagelab_cs24.h" hw
    # To learn this option, make must start a program of its own.
    printf '%s\n' 'CFLAGS = $(shell echo -DFROM_MAKE;)' 'all: test_matrix.o matrix.o' >hw/Makefile
    echo 'int from_make = FROM_MAKE;' >hw/matrix.c
    says 'with vmpolicy_mine.c' pagelab cs24 hw
    says 'loads:  395' PAGELAB_POLICY=fifo build/cs24/test_matrix -m 64 200
    says 'are right' PAGELAB_POLICY=clock-lru build/cs24/test_matrix -m 64 200
    says 'loads:  395' build/cs24/test_matrix_mine -m 64 200
}

# Our headers need no -std option, even where the default is C89.
headers() {
    for header in "$release"/include/*.h; do
        run gcc -c -Wall -Wextra -Werror -include "$header" -x c /dev/null
    done
    for names in -UXINU_BASIC_NAMES -DXINU_BASIC_NAMES; do
        run gcc -c -Wall -Wextra -Werror $names -I"$release/include/xinu" "$release/xinu_example.c"
    done
}

# try MACHINE TRIAL, in a folder of its own.
try() {
    machine=$1
    echo "-- $2, on the $machine machine"
    cd "$(mktemp -d -p "$work")"
    "$2"
}

try old the_stand_ins_are_old
for trial in headers xinu cs24 simulator cse473; do
    try new $trial
    try old $trial
done

# An archive's symbols have no versions, so each is looked up in libc: its oldest version must be old enough.
old=$(objdump -T "$(cc -print-file-name=libc.so.6)" | awk 'NF > 1 && $(NF-1) ~ /GLIBC_2\.([2-9]|1[0-7])([.)]|$)/ { print $NF }')
needed=$(nm -u "$release"/lib/*.a | awk '$1 == "U" { print $2 }')
grep -qx mmap <<<"$needed"
newer=$(grep -vxF -e "$old" -e atexit -e __dso_handle -e _GLOBAL_OFFSET_TABLE_ <<<"$needed" || true)
[ -z "$newer" ] || { echo "the archives need more than glibc 2.17: $newer" >&2; exit 1; }
