#!/bin/sh
# The body of `make cs24`: builds the test program in the course folder $COURSE against our library, into
# build/cs24/. There is one program for the built-in policies, and one for each vmpolicy_NAME.c.
set -u
course=${COURSE:-}
out=build/cs24

refuse() {
    printf 'make cs24: %s\n' "$1" >&2
    exit 2
}

case $course in "~/"*) course=$HOME/${course#"~/"} ;; esac
[ -n "$course" ] || refuse "name the course folder: make cs24 COURSE=path/to/course"
[ -f "$course/test_matrix.c" ] || refuse "COURSE '$course' has no test_matrix.c"
mkdir -p $out || exit 2

# Optimisation drops reads, and so changes the page loads. From 2016 on the Makefile optimises matrix.c alone, so each
# of the course's sources gets the options that the folder's Makefile would give it.
plan=$(cd "$course" && unset MAKEFLAGS MFLAGS MAKELEVEL CFLAGS CPPFLAGS && make -n -B -k 2>/dev/null)
objects=
for source in test_matrix.c matrix.c vmalloc.c; do
    [ -f "$course/$source" ] || continue
    flags=$(printf '%s\n' "$plan" | awk -v source="$source" '{
        for (i = 1; i <= NF; i++) if ($i == source || $i == "./" source) found = 1
        for (i = 1; found && i <= NF; i++) if ($i ~ /^-(O|D|f|std=|march=)[A-Za-z0-9_=+-]*$/) print $i
        if (found) exit }')
    ${CC:-cc} -std=gnu99 -O0 -g $flags -w -fcommon -fPIE -I"$course" -c "$course/$source" -o "$out/${source%.c}.o" ||
        refuse "$source does not build"
    objects="$objects $out/${source%.c}.o"
done

# build PROGRAM [POLICY]
build() {
    program=$out/$1
    shift
    ${CC:-cc} -std=gnu99 -O0 -g -w -fcommon -fPIE -pie -I"$course" "$@" $objects build/libpagelab-cs24.a -lm -o "$program" ||
        refuse "$program does not build"
}

build test_matrix
echo "Built $program, whose policy is \$PAGELAB_POLICY: random, fifo, clock-lru or aging"
for policy in "$course"/vmpolicy_*.c; do
    [ -f "$policy" ] || continue
    name=${policy##*/vmpolicy_}
    build "test_matrix_${name%.c}" "$policy"
    printf 'Built %s with vmpolicy_%s\n' "$program" "$name"
done
