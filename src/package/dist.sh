#!/bin/sh
# The body of `make dist`: dist.sh VERSION LIBRARY...
set -eu
name=pagelab-$1-x86_64-linux target=x86_64-unknown-linux-gnu
shift
work=build/dist folder=build/dist/$name
rm -rf "$work"
mkdir -p "$folder/bin" "$folder/lib"

# Static commands need no particular glibc.
RUSTFLAGS="-Ctarget-feature=+crt-static -Cstrip=symbols --remap-path-prefix=$HOME=~ --remap-path-prefix=$PWD=." \
    sh src/package/cross.sh $target build --release --target-dir target/static --bins
for command in pagelab memsim vmsim; do cp "target/static/$target/release/$command" "$folder/bin"; done

# These names are libc's only from 2.32 or 2.34 on. Linking against a stand-in for libdl leaves them without a
# version, so that the loader takes them from wherever the machine has them.
echo 'char __libc_single_threaded; void dladdr(void) {} void dlsym(void) {}' |
    ${CC:-cc} -shared -fPIC -nostdlib -Wl,-soname,libdl.so.2 -x c - -o "$work/libdl.so"
for library; do
    file=$(basename "$library")
    case $file in
    *.a) cp "$library" "$folder/lib" ;;
    *) ${CC:-cc} -shared -Wl,-soname,"$file",-z,now,-z,nodelete,--no-as-needed "build/obj/${file%.so}.o" "$work/libdl.so" \
        -o "$folder/lib/$file" ;;
    esac
done
newer=$(objdump -p "$folder"/bin/* "$folder"/lib/*.so | grep -E 'GLIBC_2\.(1[89]|[2-9][0-9])|GLIBC_ABI' || true)
[ -z "$newer" ] || { printf 'make dist: the release needs more than glibc 2.17:\n%s\n' "$newer" >&2; exit 1; }

cp -R include docs src/package/gradescope src/package/README.md LICENSE build/pagelab.html c_harness/example.trace c_harness/xinu_example.c "$folder"
tar -czf "build/$name.tar.gz" -C "$work" --owner=0 --group=0 --sort=name --mode=go+rX "$name"
echo "build/$name.tar.gz"
