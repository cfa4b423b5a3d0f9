#!/bin/sh
# The body of `make check`: runs every trace of the course folder $COURSE through our library and
# compares the logs. The folder is only read. $EDITION overrides the year, and $LINK is static or shared.
set -u
root=$(cd "$(dirname "$0")/.." && pwd)
course=${COURSE:-} edition=${EDITION:-} link=${LINK:-static}
passed=0 failed=0

refuse() {
    printf 'make check: %s\n' "$1" >&2
    exit 2
}

case $course in "~/"*) course=$HOME/${course#"~/"} ;; esac
[ -n "$course" ] || refuse "name the course folder: make check COURSE=path/to/course"
[ -d "$course" ] || refuse "COURSE '$course' is not a folder"
course=$(CDPATH= cd -- "$course" && pwd) || exit 2
work=$(mktemp -d) || exit 2
trap 'rm -rf "$work"' EXIT
trap 'exit 130' HUP INT TERM

# The 2019 folder keeps its traces one level down, and its logs have a Cause column.
tests=$course
[ -d "$course/TestFiles/TestInputs" ] && tests=$course/TestFiles
if [ -n "$edition" ]; then how="set by EDITION"
else
    how="recognised"
    if [ -f "$course/libmemmanager/api.h" ]; then edition=2025
    elif [ -f "$course/interface.h" ] || [ -d "$course/sample_input" ]; then edition=2022
    elif [ -f "$course/cases.tsv" ]; then edition=2016
    elif grep -rqs '^Cause' "$tests/TestOutputs"; then edition=2019
    elif [ -d "$tests/TestInputs" ]; then edition=2020
    else refuse "found no traces in '$course': it has no TestInputs or sample_input folder"
    fi
fi
case $edition in
2020) library=libpagelab ;;
2016 | 2019 | 2022 | 2025) library=libpagelab-$edition ;;
*) refuse "EDITION is '$edition'; it must be 2016, 2019, 2020, 2022 or 2025" ;;
esac
case $link in
static) library=$library.a ;;
shared) library=$library.so ;;
*) refuse "LINK is '$link'; it must be static or shared" ;;
esac
echo "Edition $edition ($how), linked with $library"

# Above -O0 the compiler deletes the course driver's reads. Its headers may define globals, and its
# warnings, which newer compilers turn into errors, are not ours to fix.
case $edition in 2022 | 2025) driver=main.c ;; *) driver=project3.c ;; esac
if [ "$edition" != 2016 ] && [ -f "$course/$driver" ]; then
    echo "Driver: the folder's own $driver"
    set -- -std=gnu99 -O0 -fcommon -w -I"$course" -I"$course/libmemmanager" -I"$root/include" "$course/$driver"
    [ -f "$course/libmemmanager/logger.c" ] && set -- "$@" "$course/libmemmanager/logger.c"
else
    echo "Driver: ours, as the folder has no $driver"
    driver=ours
    set -- -O2 -DEDITION="$edition" "$root/c_harness/driver.c" "$root/c_harness/trace.c"
fi
${CC:-cc} "$@" "$root/build/$library" -Wl,-rpath,"$root/build" -o "$work/driver" || refuse "the driver does not build"
cd "$work" || exit 2

# run POLICY FRAMES PAGES TRACE: leaves the log in ./log. The course's drivers have short buffers for
# names, and write beside themselves, so they get a copy of the trace here.
run() {
    name=${4##*/}
    rm -rf inputs output && mkdir inputs output && cp "$4" inputs/ && : >log || return
    case $driver in
    ours) timeout 60 ./driver "$1" "$4" "$2" "$3" >log ;;
    project3.c) timeout 60 ./driver "$1" "inputs/$name" >log ;;
    main.c) timeout 60 ./driver "$1" "$2" "inputs/$name" >/dev/null && cp "output/result-$1-$2-$name" log ;;
    esac
}

# check POLICY FRAMES PAGES TRACE EXPECTED
check() {
    label="policy $1, $2 frames, ${4##*/}"
    : >report
    if [ ! -f "$4" ]; then problem="the trace is missing"
    elif [ ! -f "$5" ]; then problem="no expected log ${5#"$course/"}"
    elif run "$@" </dev/null; status=$?; [ $status -ne 0 ]; then problem="the driver ended with status $status"
    else
        # The 2014 tests print only the first two counters.
        if [ "$edition" = 2016 ] && ! grep -q , "$5"; then cut -d' ' -f1,2 log >short && mv short log; fi
        # Editors and checkouts change line ends, and one published log ends with a blank line.
        awk 'NR == 1 { sub(/^\357\273\277/, "") } { sub(/\r$/, "") }
             $0 == "" { blanks = blanks "\n"; next } { print blanks $0; blanks = "" }' <"$5" >expected
        if diff -u --label "${5#"$course/"}" --label pagelab expected log >report; then
            cmp -s "$5" log || label="$label (apart from the expected file's line ends)"
            printf 'PASS %s\n' "$label"
            passed=$((passed + 1))
            return
        fi
        problem="the logs differ"
    fi
    printf 'FAIL %s: %s\n' "$label" "$problem"
    cat report
    failed=$((failed + 1))
}

for trace in "$tests"/TestInputs/*; do
    [ -f "$trace" ] || continue
    for policy in 1 2; do
        name=${trace##*/}
        expected=$tests/TestOutputs/$policy/$name.out
        numbered=$tests/TestOutputs/$policy/output${name#input}
        [ ! -f "$expected" ] && [ -f "$numbered" ] && expected=$numbered
        check $policy 4 16 "$trace" "$expected"
    done
done
for expected in "$course"/sample_output/result-*-*-*; do
    [ -f "$expected" ] || continue
    rest=${expected##*/result-}
    policy=${rest%%-*} rest=${rest#*-}
    check "$policy" "${rest%%-*}" 16 "$course/sample_input/${rest#*-}" "$expected"
done
if [ -f "$course/cases.tsv" ]; then
    awk 'NR > 1 && NF { sub(/\r$/, ""); print }' "$course/cases.tsv" >cases
    while read -r trace policy pages frames expected; do
        check "$policy" "$frames" "$pages" "$course/$trace" "$course/$expected"
    done <cases
fi

[ $((passed + failed)) -gt 0 ] || refuse "found no traces with expected logs in '$course'"
echo "$passed passed, $failed failed"
[ $failed -eq 0 ]
