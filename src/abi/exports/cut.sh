#!/bin/sh
# cut.sh EVERYTHING.a LIST OUT.o
#
# Cuts one library's object from the archive that holds every interface. Each line of LIST is a symbol
# to export: `NAME`, `NAME EXPORTED_AS`, or `NAME EXPORTED_AS weak` for one that a user's own definition
# replaces. What neither they nor the code for a program's start and end reach is dropped, and everything
# else becomes local.
#
# The course's editions export the same names with different types, so each needs its own library.
set -eu
archive=$1 list=$2 object=$3
roots=$(awk '{ print "--require-defined=" $1 }' "$list")
roots="$roots --require-defined=pagelab_constructor --require-defined=pagelab_destructor"
renames=$(awk '$2 && $2 != $1 { print "--redefine-sym=" $1 "=" $2 }' "$list")
exports=$(awk '{ print "--keep-global-symbol=" ($2 ? $2 : $1) } $3 { print "--weaken-symbol=" $2 }' "$list")

"${LD:-ld}" -r --gc-sections --force-group-allocation -z noexecstack $roots "$archive" -o "$object.tmp"
# This comes first and alone, as it drops the unused symbols whose names the renames take.
"${OBJCOPY:-objcopy}" --strip-unneeded -R .llvmbc -R .llvmcmd $(awk '{ print "--keep-global-symbol=" $1 }' "$list") "$object.tmp"
"${OBJCOPY:-objcopy}" --strip-unneeded "$object.tmp"
"${OBJCOPY:-objcopy}" $renames $exports "$object.tmp" "$object"
rm "$object.tmp"
