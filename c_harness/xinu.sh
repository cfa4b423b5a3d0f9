#!/bin/sh
# The body of `make xinu`: builds $MAIN into build/xinu, for the edition that $POLICIES and $STORES give, or else
# for that of the kernel tree that it lies in.
set -u
main=${MAIN:-c_harness/xinu_example.c} policies=${POLICIES:-} stores=${STORES:-} tree=

refuse() {
    printf 'make xinu: %s\n' "$1" >&2
    exit 2
}

case $main in "~/"*) main=$HOME/${main#"~/"} ;; -*) main=./$main ;; esac
[ -f "$main" ] || refuse "MAIN '$main' is not a file"
rm -f build/xinu

folder=$(dirname "$main")
for up in . .. ../.. ../../..; do
    [ -z "$tree" ] && [ -f "$folder/$up/h/paging.h" ] && tree=$(CDPATH= cd "$folder/$up" && pwd)
done
if [ -n "$tree" ] && { [ -z "$policies" ] || [ -z "$stores" ]; }; then
    # The preprocessor deals with comments and conditions. The header's own includes do not matter here.
    defined=$(sed '/^[[:space:]]*#[[:space:]]*include/d' "$tree/h/paging.h" | ${CC:-cc} -w -dM -E -x c - | tr -d '()')
    # Some headers keep an earlier year's name for the same number; one that we offer wins.
    policy() {
        printf '%s\n' "$defined" | awk -v n="$1" '$3 != n { next } $2 ~ /^(NRU|MRU|GCM)$/ { other = $2 }
            $2 ~ /^(SC|AGING|LFU|FIFO|LRU)$/ { offered = $2 } END { print offered ? offered : other }'
    }
    unit=$(printf '%s\n' "$defined" | awk '$2 == "BACKING_STORE_UNIT_SIZE" && NF == 3 && $3 ~ /^(0[xX][0-9a-fA-F]+|[0-9]+)$/ { print $3 }')
    if [ -z "$policies" ]; then
        [ -n "$(policy 3)" ] && [ -n "$(policy 4)" ] ||
            refuse "$tree/h/paging.h does not define policies 3 and 4; say which they are, as in POLICIES=SC,AGING"
        policies=$(policy 3),$(policy 4)
    fi
    [ -n "$stores" ] || case $((${unit:-0})) in
        0 | 524288) stores=16x128 ;;
        1048576) stores=8x256 ;;
        *) refuse "$tree/h/paging.h has stores of $unit bytes; choose STORES=16x128 or STORES=8x256" ;;
    esac
    printf 'make xinu: found %s, so POLICIES=%s STORES=%s\n' "$tree/h/paging.h" "$policies" "$stores" >&2
fi

policies=$(printf %s "${policies:-FIFO,LRU}" | tr -d ' ' | tr a-z A-Z) stores=$(printf %s "${stores:-16x128}" | tr X x)
case $policies in *NRU*) refuse "NRU is not offered: it needs a timer that clears accessed bits, and processes here are never interrupted" ;; esac
printf '%s\n' "$policies" | grep -Eqx '(SC|AGING|LFU|FIFO|LRU),(SC|AGING|LFU|FIFO|LRU)' && [ "${policies%,*}" != "${policies#*,}" ] ||
    refuse "POLICIES is '$policies'; it must be two of SC, AGING, LFU, FIFO and LRU, as in SC,AGING"
case $stores in 16x128 | 8x256) ;; *) refuse "STORES is '$stores'; it must be 16x128 or 8x256" ;; esac

# Xinu programs have no `volatile`, so they are built without optimisation.
errors=$(LC_ALL=C ${CC:-cc} -std=gnu99 -O0 -g -w -fcommon -fPIE -pie -Iinclude/xinu -DXINU_POLICIES="$policies" \
    -DXINU_STORES="$stores" -x c "$main" -x none build/libpagelab-xinu.a -o build/xinu 2>&1) && exit

reason=$(printf '%s\n' "$errors" | sed -n 's/.*error.*xinu: \([^"]*\).*/\1/p' | head -n 1)
[ -z "$reason" ] || refuse "$main: $reason"
name=$(printf '%s\n' "$errors" | sed -n -E -e "s/.*error: '([A-Za-z0-9_]+)' undeclared.*/\1/p" \
    -e "s/.*(unknown type name|undeclared identifier|undefined reference to) ['\`]([A-Za-z0-9_]+)'.*/\2/p" \
    -e "s/.*fatal error: '?([A-Za-z0-9_]+\.h).*/\1/p" | head -n 1)
case $name in
SC | AGING | LFU | FIFO | LRU) refuse "$main uses $name, which POLICIES=$policies lacks; name its edition, as in POLICIES=SC,AGING" ;;
?*) if [ -n "$tree" ] && { [ -f "$tree/h/$name" ] || grep -rqsw --include='*.[hcS]' --exclude='*main*' --exclude="$(basename "$main")" -- "$name" "$tree/h" "$tree/paging" "$tree/sys"; }; then
        refuse "$main needs $name from inside its own kernel, and only the course's interface is offered"
    fi ;;
esac
printf '%s\n' "$errors" >&2
refuse "$main does not build"
