//! Compiles the few things that must be C: weak references and variadic entry points.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = ["OS", "ARCH"].map(|part| var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default());
    if target != ["linux", "x86_64"] {
        // lib.rs says that the platform is not supported, which a C compiler's error would hide.
        return;
    }
    let mut sources = vec!["src/abi/cse473/logger.c", "src/pager/threads.c"];
    if var("CARGO_FEATURE_COURSES").is_ok() {
        sources.extend(["src/abi/cs24/user_policy.c", "src/abi/xinu/variadic.c"]);
    }
    for source in &sources {
        println!("cargo::rerun-if-changed={source}");
    }
    cc::Build::new().files(sources).std("gnu11").pic(true).warnings(true).extra_warnings(true).compile("pagelab_shims");
}
