#!/bin/sh
# Gradescope runs this once, as root, to make the autograder's image. See docs/platforms.md.
set -eu
cd "${AUTOGRADER:-/autograder}/source"

[ -d starter ] || { echo "setup.sh: the zip needs the course's starter, as a folder called starter" >&2; exit 1; }
for archive in pagelab-*-x86_64-linux.tar.gz; do
    [ ! -f "$archive" ] || tar -xzf "$archive"
done
set -- pagelab-*/bin/pagelab
[ $# = 1 ] && [ -f "$1" ] || { echo "setup.sh: the zip needs one release of pagelab at its top" >&2; exit 1; }
chmod +x "$1"
ln -sf "$1" pagelab

starter_has() { [ -n "$(find starter -name "$1")" ]; }
packages=
echo '#include <stdio.h>' | gcc -E - >/dev/null 2>&1 || packages="gcc libc6-dev"
command -v make >/dev/null || packages="$packages make"
! starter_has '*.py' || command -v python3 >/dev/null || packages="$packages python3"
! starter_has '*.java' || command -v javac >/dev/null || packages="$packages default-jdk-headless"
if [ -n "$packages" ]; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $packages
fi
./pagelab --version
