//! The C headers are generated from the Rust source and committed. `make headers` rewrites them.

use cbindgen::{Builder, Config, DocumentationStyle, Language, Style};
use std::path::Path;

const HOST_SIDE_OF_MM_INIT: &str = r#"
#ifdef __cplusplus
extern "C" {
#endif

/* The driver's side. It defines mm_logger, which is called from a signal handler and must not touch
 * the region. Nor may it wait for a lock that another thread holds while it touches the region, as
 * stdout's is held by a printf of a string there.
 *
 * `fault_type` is 0 or 1 for a read or write that loads a page, 2 for the first write to
 * a resident page, and 3 or 4 for a read or write that only sets the reference bit. */
__attribute__((visibility("default")))
void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back, unsigned int phy_addr);
void print_stats(void);

/* The course's driver expects its log to be defined here. pagelab does not use it. */
struct MM_stats {
    int virt_page;
    int fault_type;
    int evicted_page;
    int write_back;
    unsigned int phy_addr;
};
static int statCounter __attribute__((unused));
__attribute__((weak)) struct MM_stats *stats;

#ifdef __cplusplus
}
#endif"#;

fn check(header: &str, source: &str, includes: &[&str], prelude: Option<&str>) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = Config {
        language: Language::C,
        style: Style::Both,
        cpp_compat: true,
        usize_is_size_t: true,
        tab_width: 4,
        line_length: 110,
        documentation_style: DocumentationStyle::Doxy,
        header: Some(format!(
            "/* Generated from {source} by `make headers`. Do not edit. */"
        )),
        include_guard: Some(format!(
            "PAGELAB_{}",
            header
                .replace(['.', '/'], "_")
                .trim_start_matches("pagelab_")
                .to_uppercase()
        )),
        no_includes: true,
        sys_includes: includes.iter().map(|name| name.to_string()).collect(),
        after_includes: prelude.map(String::from),
        ..Config::default()
    };

    let mut generated = Vec::new();
    Builder::new()
        .with_config(config)
        .with_src(root.join(source))
        .generate()
        .unwrap()
        .write(&mut generated);
    let path = root.join("include").join(header);
    if std::env::var_os("PAGELAB_WRITE_HEADERS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap();
    assert_eq!(
        committed,
        String::from_utf8(generated).unwrap(),
        "include/{header} has drifted: run `make headers`"
    );
}

#[test]
fn the_drop_in_header_is_current() {
    // A driver written against the course's header may rely on it for these.
    let includes = [
        "errno.h",
        "signal.h",
        "stdint.h",
        "stdio.h",
        "stdlib.h",
        "string.h",
        "sys/mman.h",
        "unistd.h",
    ];
    check(
        "473_mm.h",
        "src/abi/cse473/y2020.rs",
        &includes,
        Some(HOST_SIDE_OF_MM_INIT),
    );
}

#[test]
fn the_other_headers_are_current() {
    check(
        "pagelab.h",
        "src/abi/general.rs",
        &["stdbool.h", "stddef.h", "stdint.h"],
        None,
    );
    check("pagelab_cs24.h", "src/abi/cs24/interface.rs", &[], None);
    check("xinu/skeleton.h", "src/abi/xinu/skeleton.rs", &[], None);
    check("xinu/calls.h", "src/abi/xinu/calls.rs", &[], None);
}
