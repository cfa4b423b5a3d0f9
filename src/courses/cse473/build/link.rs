//! Linking a driver or a test program with our library.

use crate::courses::cse473::Edition;
use crate::runner::BuildDir;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

const OUR_SOURCES: [(&str, &str); 5] = [
    ("driver.c", include_str!("../../../../c_harness/driver.c")),
    ("trace.c", include_str!("../../../../c_harness/trace.c")),
    ("trace.h", include_str!("../../../../c_harness/trace.h")),
    ("473_mm.h", include_str!("../../../../include/473_mm.h")),
    ("teardown.c", include_str!("teardown.c")),
];

/// Puts the sources of our own driver in the build folder, and returns those to compile.
pub fn our_driver(build_dir: &BuildDir) -> Result<Vec<PathBuf>> {
    for (name, text) in OUR_SOURCES {
        build_dir.write(Path::new("ours").join(name), text)?;
    }
    Ok(vec![
        build_dir.path("ours/driver.c"),
        build_dir.path("ours/trace.c"),
    ])
}

pub struct Linker<'a> {
    build_dir: &'a BuildDir,
    edition: Edition,
    library: PathBuf,
    /// The sources of our own driver.
    pub our_driver: Vec<PathBuf>,
}

impl<'a> Linker<'a> {
    pub fn new(build_dir: &'a BuildDir, edition: Edition, library: PathBuf) -> Result<Self> {
        Ok(Self {
            build_dir,
            edition,
            library,
            our_driver: our_driver(build_dir)?,
        })
    }

    /// Builds the program `name`. Headers are sought beside the sources, in `root`, then among
    /// ours.
    pub fn link(&self, name: &str, sources: &[PathBuf], root: &Path) -> Result<PathBuf> {
        let (program, ours) = (self.build_dir.path(name), self.build_dir.path("ours"));
        let mut cc = BuildDir::compiler();
        cc.args(self.edition.year().defines)
            .arg(format!("-DEDITION={}", self.edition.year().interface));
        for folder in sources
            .iter()
            .filter_map(|source| source.parent())
            .chain([root, &ours])
        {
            cc.arg("-I").arg(std::path::absolute(folder)?);
        }
        for source in sources {
            cc.arg(std::path::absolute(source)?);
        }
        cc.arg(ours.join("teardown.c"))
            .arg("-Wl,--wrap=mm_init,--wrap=free")
            .arg(&self.library)
            .arg("-lm");
        cc.args(["-Xlinker", "-rpath", "-Xlinker"])
            .arg(self.library.with_file_name(""))
            .arg("-o")
            .arg(&program);
        let built = self.build_dir.build(cc.current_dir(&ours))?;
        ensure!(
            built.succeeded(),
            "{} does not build against our library; if it or its header was changed, name the \
             course's own folder with --course:\n  {}",
            sources[0].display(),
            built.first_errors().join("\n  ")
        );
        Ok(program)
    }
}
