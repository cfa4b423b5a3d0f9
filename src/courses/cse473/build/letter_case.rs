//! Giving a file the year's name, if its own differs only in letter case. On macOS and Windows the
//! two are the same.

use crate::courses::cse473::Year;
use crate::grade::Remarks;
use crate::runner::copy::copy_sources;
use crate::runner::files::{entries, file_name, mentions};
use crate::runner::{StandIns, make};
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

/// A copy of `root` in which such files have the year's names, if there are any.
pub fn restore(
    stand_ins: &mut StandIns,
    root: &Path,
    year: &Year,
    remarks: &mut Remarks,
) -> Result<Option<PathBuf>> {
    let misnamed = misnamed(root, year);
    if misnamed.is_empty() {
        return Ok(None);
    }
    let copy = stand_ins.stand_in_for(root)?;
    copy_sources(root, &copy, &|_| false)?;
    for (own, wanted) in misnamed {
        // Under both names, a source would be compiled twice by a Makefile that takes every one.
        let needs_both =
            wanted.extension().is_none_or(|it| it != "c") || is_used_by_name(root, &own);
        let mut renamed = fs::rename(copy.join(&own), copy.join(&wanted));
        if needs_both {
            renamed = renamed.and_then(|()| symlink(file_name(&wanted), copy.join(&own)));
        }
        renamed.context("cannot arrange the sources")?;
        remarks.note(format!(
            "{} was taken for {}.",
            own.display(),
            wanted.display()
        ));
    }
    Ok(Some(copy))
}

/// Each such file's name below `root`, and the name that it should have.
fn misnamed(root: &Path, year: &Year) -> BTreeSet<(PathBuf, PathBuf)> {
    let listed = [
        year.driver_sources,
        year.solution,
        year.handed_out,
        &["Makefile"],
    ]
    .concat();
    // A source may have a header, and a flat folder has them all at its top.
    let headers = year
        .solution
        .iter()
        .map(|name| Path::new(name).with_extension("h"));
    let names = listed.iter().map(PathBuf::from).chain(headers);
    let names = names.flat_map(|name| [file_name(&name).into(), name]);
    let with_twin = |wanted: PathBuf| {
        let (path, name) = (root.join(&wanted), file_name(&wanted));
        let folder = path.parent()?;
        if path.exists() || (name == "Makefile" && make::makefile(folder).is_some()) {
            return None;
        }
        let is_twin = |it: &PathBuf| it.is_file() && file_name(it).eq_ignore_ascii_case(&name);
        let twin = entries(folder).into_iter().find(is_twin)?;
        Some((wanted.with_file_name(twin.file_name()?), wanted))
    };
    names.filter_map(with_twin).collect()
}

/// Whether a Makefile names the source or its object, or a file includes it.
fn is_used_by_name(root: &Path, source: &Path) -> bool {
    let (folder, name) = (root.join(source).with_file_name(""), file_name(source));
    let object = file_name(&source.with_extension("o"));
    let mut makefiles = [root, &folder].into_iter().filter_map(make::makefile);
    let included = format!("#include \"{name}\"");
    makefiles.any(|it| mentions(&it, &name) || mentions(&it, &object))
        || entries(&folder).iter().any(|it| mentions(it, &included))
}
