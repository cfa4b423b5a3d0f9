# `make` builds everything into build/ and ./out. README.md and docs/ describe the other targets.

# Under `make -j`, cargo would warn of a job server that it cannot reach.
CARGO ?= env -u MAKEFLAGS -u MFLAGS cargo
OBJCOPY ?= objcopy
CFLAGS ?= -O2
PREFIX ?= /usr/local
WARNINGS := -Wall -Wextra
# Before version 5, GCC takes C to be C89 unless it is told otherwise.
STANDARD := -std=gnu11
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
RUST_SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src -type f) $(wildcard c_harness/driver.c c_harness/trace.[ch] include/473_mm.h include/xinu/*.h)

EDITIONS := libpagelab libpagelab-2025 libpagelab-2022 libpagelab-2019 libpagelab-2016
ARCHIVES := $(EDITIONS:%=build/%.a) build/libpagelab-cs24.a build/libpagelab-xinu.a
COMMANDS := build/pagelab build/memsim build/vmsim
SHARED := $(EDITIONS:%=build/%.so)

# Paths from the command line reach the shell as variables, so spaces, quotes and dollars stay text.
override COURSE := $(value COURSE)
override MAIN := $(value MAIN)
export COURSE MAIN POLICIES STORES EDITION LINK PREFIX DESTDIR CC LD OBJCOPY
# Some shells leave the ~ in NAME=~/path as it is. This shell command replaces it in the variable $(1).
expand_home = case $$$(1) in "~/"*) $(1)=$$HOME/$${$(1)\#"~/"} ;; esac
# The command, with the libraries that were just built and not those that the user's PAGELAB_LIB names.
OUR_PAGELAB := PAGELAB_LIB=build build/pagelab

.PHONY: all libraries pagelab memsim vmsim run check cs24 xinu test bench headers web dist install clean
.DELETE_ON_ERROR:
.SECONDARY:

all: libraries out build/matrix $(COMMANDS)

libraries: $(ARCHIVES) $(SHARED)

# One build without std holds every interface, and each library is cut from it.
build/obj/everything.a: $(RUST_SOURCES)
	@mkdir -p build/obj
	$(CARGO) rustc --locked --profile archive --target-dir target --lib --crate-type staticlib \
	    --no-default-features --features courses -- --cfg archive
	@cp target/archive/libpagelab.a $@

build/obj/%.o: src/abi/exports/%.txt build/obj/everything.a
	@sh src/abi/exports/cut.sh build/obj/everything.a $< $@

build/%.a: build/obj/%.o
	@rm -f $@
	$(AR) rcs $@ $<

build/%.so: build/obj/%.o
	$(CC) -shared -Wl,-soname,$(@F) -Wl,-z,now,-z,nodelete $(LDFLAGS) $< -o $@

out: c_harness/driver.c c_harness/trace.c c_harness/trace.h build/libpagelab.a
	$(CC) $(STANDARD) $(WARNINGS) $(CFLAGS) $(filter-out %.h,$^) $(LDFLAGS) -o $@

# Our own test program for CS24's pager.
build/matrix: c_harness/matrix.c include/pagelab_cs24.h build/libpagelab-cs24.a
	$(CC) $(STANDARD) $(WARNINGS) $(CFLAGS) -Iinclude $(filter-out %.h,$^) $(LDFLAGS) -o $@

pagelab memsim vmsim: %: build/%

build/obj/commands: $(RUST_SOURCES)
	@mkdir -p build/obj
	$(CARGO) build --locked --release --target-dir target --bins
	@touch $@

$(COMMANDS): build/%: build/obj/commands
	@cp -f target/release/$* $@

run: out
	@echo; echo "== FIFO: ./out 1 c_harness/example.trace"
	@./out 1 c_harness/example.trace
	@echo; echo "== Third chance: ./out 2 c_harness/example.trace"
	@./out 2 c_harness/example.trace

check: $(ARCHIVES) $(SHARED) build/pagelab
	@[ -n "$$COURSE" ] || { echo "make check: name the course folder: make check COURSE=path/to/course" >&2; exit 2; }
	@$(call expand_home,COURSE); \
	    build/pagelab verify $${EDITION:+--edition "$$EDITION"} --link "$${LINK:-static}" -- "$$COURSE"

cs24: build/libpagelab-cs24.a build/pagelab
	@[ -n "$$COURSE" ] || { echo "make cs24: name the course folder: make cs24 COURSE=path/to/course" >&2; exit 2; }
	@$(call expand_home,COURSE); $(OUR_PAGELAB) cs24 --out build/cs24 -- "$$COURSE"

xinu: build/libpagelab-xinu.a build/pagelab
	@rm -f build/xinu
	@$(call expand_home,MAIN); $(OUR_PAGELAB) xinu --keep build/xinu $(if $(filter 2026,$(EDITION)),--edition=2026) \
	    $${POLICIES:+--policies="$$POLICIES"} $${STORES:+--stores="$$STORES"} -- "$${MAIN:-c_harness/xinu_example.c}"

web: build/pagelab.html

build/pagelab.html: $(RUST_SOURCES) c_harness/example.trace
	@sh src/package/web.sh $@

dist: libraries build/pagelab.html
	@sh src/package/dist.sh $(VERSION) $(ARCHIVES) $(SHARED)

bench: all
	CC="$(CC)" python3 -u benches/run.py $(ONLY)

test: all
	PAGELAB_COMMANDS=build $(CARGO) test --locked --target-dir target

headers:
	PAGELAB_WRITE_HEADERS=1 $(CARGO) test --locked --target-dir target --test headers

install: all
	install -d "$$DESTDIR$$PREFIX/lib/pkgconfig" "$$DESTDIR$$PREFIX/include/xinu" "$$DESTDIR$$PREFIX/bin"
	install -m 755 $(COMMANDS) "$$DESTDIR$$PREFIX/bin"
	install -m 644 $(ARCHIVES) "$$DESTDIR$$PREFIX/lib"
	install -m 755 $(SHARED) "$$DESTDIR$$PREFIX/lib"
	install -m 644 include/*.h "$$DESTDIR$$PREFIX/include"
	install -m 644 include/xinu/*.h "$$DESTDIR$$PREFIX/include/xinu"
	@case $$PREFIX in /*) prefix=$$PREFIX ;; *) prefix=$$PWD/$$PREFIX ;; esac; printf '%s\n' \
	    "prefix=$$(printf %s "$$prefix" | sed 's/[ "#\\'\'']/\\&/g')" 'libdir=$${prefix}/lib' 'includedir=$${prefix}/include' '' \
	    'Name: pagelab' 'Description: A demand pager in user space' 'Version: $(VERSION)' \
	    'Cflags: -I$${includedir}' 'Libs: -L$${libdir} -lpagelab' >"$$DESTDIR$$PREFIX/lib/pkgconfig/pagelab.pc"

clean:
	rm -rf build target out
