//! Compiles the few things that must be C: weak references, variadic entry points and preloaded
//! libraries.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = ["OS", "ARCH", "POINTER_WIDTH"]
        .map(|part| var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default());
    if target != ["linux", "x86_64", "64"] {
        return;
    }
    println!("cargo::rustc-cfg=live");
    let mut sources = vec!["src/abi/cse473/logger.c", "src/pager/host.c"];
    if var("CARGO_FEATURE_COURSES").is_ok() {
        sources.extend([
            "src/abi/cs24/user_policy.c",
            "src/abi/xinu/variadic.c",
            "src/abi/xinu/console.c",
        ]);
    }
    if var("CARGO_FEATURE_CLI").is_ok() {
        build_preloaded("src/runner/probe.c", "probe.so");
        build_preloaded("src/runner/confine/private_tmp.c", "private_tmp.so");
    }
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    for source in &sources {
        println!("cargo::rerun-if-changed={source}");
    }
    cc::Build::new()
        .files(sources)
        .std("gnu11")
        .pic(true)
        .warnings(true)
        .extra_warnings(true)
        // Linkers before binutils 2.26 refuse the relocations that later assemblers prefer.
        .flag_if_supported("-Wa,-mrelax-relocations=no")
        .compile("pagelab_shims");
}

/// A library that `grade` preloads into a solution, and carries inside itself.
fn build_preloaded(source: &str, name: &str) {
    println!("cargo::rerun-if-changed={source}");
    let mut cc = cc::Build::new()
        .std("gnu11")
        .pic(true)
        .opt_level(2)
        .debug(false)
        .get_compiler()
        .to_command();
    cc.args([
        "-shared",
        "-nostdlib",
        "-fno-stack-protector",
        "-U_FORTIFY_SOURCE",
        "-Wl,-z,now",
        // In a static build of ours, `cc` passes -static, and GCC then leaves out the index by
        // which a stack is walked through the library.
        "-Wl,--eh-frame-hdr",
        source,
        "-o",
    ]);
    let status = cc
        .arg(format!(
            "{}/{name}",
            var("OUT_DIR").expect("cargo sets OUT_DIR")
        ))
        .status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "cannot compile {source}"
    );
}
