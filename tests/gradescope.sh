#!/usr/bin/env bash
# Lays out Gradescope's folders, and runs the release's two scripts in them as Gradescope would: as
# root, if we are root or can become it. `.ci/run` runs this after `make dist`.
set -euo pipefail
if [ "$(id -u)" != 0 ] && sudo -n true 2>/dev/null; then exec sudo bash "$0"; fi
root=$(cd "$(dirname "$0")/.." && pwd) work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "tests/gradescope.sh: failed at line $LINENO, called from ${BASH_LINENO[*]}" >&2' ERR
set -o errtrace
cd "$work"

# The staff's zip.
cp "$(ls -t "$root"/build/pagelab-*-x86_64-linux.tar.gz | head -n 1)" .
tar -xzf pagelab-*.tar.gz
mkdir starter
cp "$root/tests/course/project3.c" pagelab-*/include/473_mm.h starter
printf 'out:\n\tgcc -std=gnu99 project3.c 473_mm.c -o out\n' >starter/Makefile
pagelab-*/bin/pagelab suite starter >/dev/null
cp pagelab-*/gradescope/* .
zip -qr autograder.zip setup.sh run_autograder pagelab-*.tar.gz starter

export AUTOGRADER="$work/auto grader"
python3 -m zipfile -e autograder.zip "$AUTOGRADER/source"
install "$AUTOGRADER/source/run_autograder" "$AUTOGRADER"
mkdir "$AUTOGRADER/submission"
bash "$AUTOGRADER/source/setup.sh" >/dev/null

# gets SCORE TEXT MB: the pager on standard input gets this score and these words, and no process
# grows past this size.
gets() {
    cat >"$AUTOGRADER/submission/473_mm.c"
    rm -rf "$AUTOGRADER/results"
    python3 - "$@" <<'END'
import json, os, resource, subprocess, sys

top = os.environ["AUTOGRADER"]
score, text, megabytes = sys.argv[1:]
subprocess.run([f"{top}/run_autograder"], check=True, timeout=600, stderr=subprocess.DEVNULL)
with open(f"{top}/results/results.json") as file:
    results = json.load(file)
assert results.get("score") == json.loads(score) and text in json.dumps(results), results
largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024
assert largest < int(megabytes) * 10**6, largest
END
}

solution() {
    echo "#define MISTAKE \"$1\""
    cat "$root/tests/c/planted.c"
}

# A run, and the two processes of ours above it, must fit in 768 MB: that is 648 + 2 * 60.
solution "" | gets 100 PASS 60
solution silently-reopened-read-only | gets 80 473_mm.c: 60
echo '#error mm_init' | gets 0 'It does not build' 60
gets 0 '512 MiB' 648 <<'END'
#include <stdlib.h>
#include <string.h>
void mm_init(void) { for (;;) memset(malloc(1 << 20), 1, 1 << 20); }
END
solution "" | TMPDIR=/nowhere gets null /nowhere 60
rm "$AUTOGRADER/source/pagelab"
solution "" | gets null 'Not graded' 60
