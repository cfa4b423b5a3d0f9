//! Every `extern "C"` function, one module for each interface. They check arguments, convert, and
//! call down.
//!
//! Pointers: a null pointer is an error unless its function says otherwise, and any other must be
//! valid for its type. Panics: an `extern "C"` function aborts rather than unwind into its caller.
//!
//! Interfaces whose names collide, such as the editions' `mm_init`, have prefixed names here. The
//! lists in `exports/` give each archive its own names, and hide the rest.
//!
//! The archives that `make` builds need only libc, with `-static` too. The `libpagelab.a` that a
//! plain `cargo build` leaves in `target/` is 2020's, with Rust's standard library and the
//! commands' code in it, so it needs `-lm` after it.

#[cfg(feature = "courses")]
mod cs24;
mod cse473;
mod general;
#[cfg(feature = "courses")]
mod xinu;
