//! Finding the one course folder in what a user names, and unpacking what is packed.

use super::advice;
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::files::{entries, file_name, is_source, search};
use crate::runner::unpack::archive_stem;
use crate::runner::{StandIns, ensure_fit_to_go_on};
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// An archive with one of these in its name may hold samples.
const SAMPLE_WORDS: [&str; 4] = ["test", "sample", "input", "output"];

/// A folder, which may lie in a scratch folder that lasts as long as this does.
pub struct Found {
    /// The folder or file as the user gave it.
    pub named: PathBuf,
    pub root: PathBuf,
    /// The folder above it, if that was handed in too.
    pub above: Option<PathBuf>,
    pub stand_ins: StandIns,
    /// Why samples that seem to be in an archive could not be had.
    pub packed_samples: Option<String>,
}

impl Found {
    /// The top of what `path` holds, which is a folder, an archive or a C file.
    /// It may lie in one of the `stand_ins`.
    pub fn open(
        path: &Path,
        mut stand_ins: StandIns,
        is_course_folder: impl Fn(&Path) -> bool,
    ) -> Result<Self> {
        let mut receive = || {
            let top = stand_ins.receive(path, &["c", "C"])?;
            // A course's web site may put each student's archive in a folder, or in another
            // archive.
            match &archives_in(&top)[..] {
                [only] if search(&top, &is_course_folder)?.is_empty() => {
                    stand_ins.receive(only, &[])
                }
                _ => Ok(top),
            }
        };
        let root = receive().map_err(|error| stand_ins.explain(error))?;
        Ok(Self {
            named: path.into(),
            root,
            above: None,
            stand_ins,
            packed_samples: None,
        })
    }

    /// Goes down to the folder that is `wanted`, and says whether there is one. Several are an
    /// error.
    pub fn narrow(&mut self, wanted: impl Fn(&Path) -> bool) -> Result<bool> {
        let mut roots = search(&self.root, wanted)?;
        if roots.len() > 1 {
            bail!(advice::for_class(
                &self.stand_ins,
                &self.root,
                "course folders",
                &roots
            ));
        }
        let Some(root) = roots.pop() else {
            return Ok(false);
        };
        self.above = root
            .parent()
            .filter(|_| root != self.root)
            .map(Path::to_owned);
        self.root = root;
        Ok(true)
    }

    /// For a folder in which no solution was found.
    pub fn refuse_several_archives(&self) -> Result<()> {
        let mut archives = archives_in(&self.root);
        archives.retain(|path| !is_named_for_samples(path));
        if archives.len() > 1 {
            bail!(advice::for_class(
                &self.stand_ins,
                &self.root,
                "archives",
                &archives
            ));
        }
        Ok(())
    }

    /// For a folder in which no solution was found, and that may have one that we cannot unpack.
    pub fn refuse_other_archives(&self) -> Result<()> {
        let refused = refuse_other_archives(&entries(&self.root));
        refused.map_err(|error| self.stand_ins.explain(error))
    }

    /// Where it is, for people to read.
    pub fn place(&self) -> String {
        self.stand_ins.as_line(&self.root.to_string_lossy())
    }

    /// Goes on in a copy of the folder, in which its archives of samples are unpacked.
    /// `holds_samples` says whether the course keeps them in a folder of this name.
    pub fn unpack_samples(&mut self, holds_samples: fn(&str) -> bool) -> Result<()> {
        if let Err(error) = self.try_to_unpack(holds_samples) {
            // A bad archive leaves the solution to be graded, but a full disk or Ctrl-C must not.
            ensure_fit_to_go_on()?;
            self.packed_samples = Some(self.stand_ins.explain(error).to_string());
        }
        Ok(())
    }

    fn try_to_unpack(&mut self, holds_samples: fn(&str) -> bool) -> Result<()> {
        let mut archives = entries(&self.root);
        archives.retain(|path| path.is_file() && is_named_for_samples(path));
        refuse_other_archives(&archives)?;
        archives.retain(|path| archive_stem(path).is_some());
        if archives.is_empty() {
            return Ok(());
        }
        let copy = self.stand_ins.stand_in_for(&self.root)?;
        copy_sources(&self.root, &copy, &|_| false)?;
        for archive in archives {
            let unpacked = self.stand_ins.receive(&archive, &[])?;
            // `sample_output.zip` may hold that folder, or only what belongs in it.
            let stem = archive_stem(&archive).unwrap_or_default();
            if holds_samples(&stem) && !unpacked.join(&stem).exists() {
                add_missing_files(&unpacked, &copy.join(stem))?;
            } else {
                add_missing_files(&unpacked, &copy)?;
            }
        }
        self.root = copy;
        Ok(())
    }
}

/// The archives in a folder and in the folders just below it, unless there are sources beside them.
fn archives_in(folder: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(folder).max_depth(2).sort_by_file_name();
    let mut files: Vec<PathBuf> = walk
        .into_iter()
        .flatten()
        .map(|it| it.into_path())
        .collect();
    files.retain(|path| path.is_file() && !file_name(path).starts_with('.'));
    if files.iter().any(|path| is_source(path)) {
        return Vec::new();
    }
    files.retain(|path| archive_stem(path).is_some());
    files
}

pub(super) fn is_named_for_samples(path: &Path) -> bool {
    let name = file_name(path).to_lowercase();
    let says = |word: &&str| {
        // "latest" is not about tests.
        let mut words = name.split(|letter: char| !letter.is_ascii_alphabetic());
        words.any(|it| it.starts_with(word))
    };
    !name.starts_with('.') && SAMPLE_WORDS.iter().any(says)
}

pub(super) fn refuse_other_archives(files: &[PathBuf]) -> Result<()> {
    for path in files {
        let ending = path.extension().unwrap_or_default();
        if ["7z", "rar", "xz", "bz2"]
            .iter()
            .any(|known| ending == *known)
        {
            let name = path.display();
            bail!("'{name}' is not a .zip or a .tar.gz; unpack that archive first");
        }
    }
    Ok(())
}

fn add_missing_files(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from) {
        let entry = entry.context("cannot read the unpacked samples")?;
        let place = to.join(entry.path().strip_prefix(from)?);
        if entry.path().is_file() && !place.exists() {
            copy_file(entry.path(), &place)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    fn is_ours(folder: &Path) -> bool {
        folder.join("pager.c").is_file()
    }

    /// A tar that holds one file.
    fn packed(name: &str, contents: &[u8]) -> Vec<u8> {
        let (mut tar, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
        header.set_size(contents.len() as u64);
        tar.append_data(&mut header, name, contents).unwrap();
        tar.into_inner().unwrap()
    }

    /// Opens a folder with these files, and gives `look` what was found.
    fn with(files: &[(&str, &[u8])], look: impl FnOnce(Found) -> Result<String>) -> String {
        let top = tempfile::tempdir().unwrap();
        for (name, contents) in files {
            let path = top.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, contents).unwrap();
        }
        let said = Found::open(top.path(), StandIns::default(), is_ours).and_then(look);
        let said = said.unwrap_or_else(|error| error.to_string());
        said.replace(&*top.path().to_string_lossy(), "top")
    }

    fn place(mut found: Found) -> Result<String> {
        if !found.narrow(is_ours)? {
            found.refuse_several_archives()?;
        }
        Ok(found.place())
    }

    #[test]
    fn the_folder_is_found_however_it_is_wrapped() {
        let litter = [
            ("a/p3/pager.c", &b""[..]),
            ("a/p3/old/pager.c", b""),
            (".git/pager.c", b""),
        ];
        assert_eq!(with(&litter, place), "top/a/p3");
        let archive = packed("p3/pager.c", b"");
        assert_eq!(
            with(&[("a/work.tar", &archive)], place),
            "top/a/work.tar/p3"
        );
        // Beside a source, an archive is an old copy.
        assert_eq!(with(&[("work.tar", &archive), ("x.c", b"")], place), "top");
    }

    #[test]
    fn several_solutions_get_the_command_for_a_class() {
        for names in [["a/pager.c", "b/p3/pager.c"], ["a.zip", "b.tgz"]] {
            let said = with(&names.map(|name| (name, &b""[..])), place);
            assert!(said.ends_with("pagelab grade top/*"), "{said}");
        }
    }

    #[test]
    fn packed_samples_are_unpacked_in_a_copy() {
        let unpacked = |mut found: Found| {
            let original = found.root.clone();
            found.unpack_samples(|name| name == "tests")?;
            assert!(!original.join("tests").exists());
            let sample = fs::read_to_string(found.root.join("tests/one")).ok();
            Ok(sample.or(found.packed_samples).unwrap_or_default())
        };
        for name in ["one", "tests/one"] {
            assert_eq!(
                with(
                    &[("pager.c", b""), ("tests.tar", &packed(name, b"1"))],
                    unpacked
                ),
                "1"
            );
        }
        assert_eq!(
            with(
                &[("pager.c", b""), ("latest.tar", &packed("tests/one", b"1"))],
                unpacked
            ),
            ""
        );
        assert!(with(&[("tests.7z", b"")], unpacked).ends_with("unpack that archive first"));
    }
}
