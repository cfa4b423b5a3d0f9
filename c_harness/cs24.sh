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

# build PROGRAM [POLICY]. Optimisation would drop reads, and so change the page loads.
build() {
    program=$out/$1
    shift
    for source in test_matrix.c matrix.c vmalloc.c; do
        [ -f "$course/$source" ] && set -- "$@" "$course/$source"
    done
    ${CC:-cc} -std=gnu99 -O0 -g -w -fcommon -fPIE -pie -I"$course" "$@" build/libpagelab-cs24.a -lm -o "$program" ||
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
