//! Making one folder of a student's entries in a download, as they had it.

use super::names::{Name, may_hold_code};
use crate::grade::Remarks;
use crate::grade::submission::found::{is_named_for_samples, refuse_other_archives};
use crate::runner::copy::{Allowance, copy_file, copy_sources};
use crate::runner::files::{entries, file_name, is_source, mentions};
use crate::runner::unpack::{archive_stem, unpack};
use crate::runner::{StandIns, ensure_fit_to_go_on, make};
use anyhow::Result;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub struct Gathered {
    pub folder: PathBuf,
    /// Why an archive was left out. The solution may be in that.
    pub unopened: Option<String>,
}

/// Messages will call the folder `name`.
pub fn gather(
    name: &Path,
    files: &[PathBuf],
    stand_ins: &mut StandIns,
    remarks: &mut Remarks,
) -> Result<Gathered> {
    let folder = stand_ins.stand_in_for(name)?;
    let (mut said, mut unopened) = (Remarks::default(), None);
    let mut fill = || {
        restore_names(files, &folder, &mut said)?;
        let mut opened = Vec::new();
        for path in entries(&folder).into_iter().filter(|path| path.is_file()) {
            match open_archive(&path) {
                Ok(is_opened) => opened.extend(is_opened.then_some(path)),
                Err(error) => {
                    ensure_fit_to_go_on()?;
                    said.note(format!("An archive was left out: {error:#}."));
                    unopened = Some(stand_ins.as_text(&format!("{error:#}")));
                }
            }
        }
        join_loose_files(&folder, &opened, &mut said)
    };
    fill().map_err(|error| stand_ins.explain(error))?;
    for remark in said.0 {
        remarks.note(stand_ins.as_line(&remark.text));
    }
    Ok(Gathered { folder, unopened })
}

fn is_source_or_header(path: &Path) -> bool {
    is_source(path) || file_name(path).ends_with(".h")
}

/// Of two files that then have one name, Canvas's earlier upload is left out, with a remark.
fn restore_names(files: &[PathBuf], folder: &Path, remarks: &mut Remarks) -> Result<()> {
    let named = files.iter().filter_map(|it| Some((it, Name::of(it)?)));
    let mut named: Vec<_> = named.collect();
    named.sort_by_key(|(_, name)| Reverse(name.attachment));
    // A name such as `part-2.c` is the student's own if their Makefile or their code uses it.
    let is_used = |own: &str| {
        let uses = |path: &Path, name: &str| {
            let is_makefile = make::MAKEFILES.contains(&name);
            let object = own.strip_suffix(".c").map(|stem| format!("{stem}.o"));
            let mut words = object.as_deref().into_iter().chain([own]);
            let is_code = is_source_or_header(name.as_ref());
            (is_makefile && words.any(|word| mentions(path, word)))
                || (is_code && mentions(path, &format!("#include \"{own}\"")))
        };
        named
            .iter()
            .any(|(path, name)| uses(path, &name.first_uploads()))
    };
    let (mut allowance, mut used) = (Allowance::default(), HashMap::new());
    for (path, name) in &named {
        let own = match name.first_uploads() {
            first if first != name.own && !is_used(&name.own) => first,
            _ => name.own.clone(),
        };
        if path.is_dir() {
            copy_sources(path, folder, &|_| false)?;
        } else if let Some(other) = used.get(&own) {
            remarks.note(format!(
                "{} was left out, as {other} was used in its place.",
                name.own
            ));
        } else if !folder.join(&own).is_dir() {
            allowance.spend(path.metadata()?.len())?;
            copy_file(path, &folder.join(&own))?;
            used.insert(own, &name.own);
        }
    }
    Ok(())
}

/// If this is an archive with work in it, puts a folder of the same name in its place, and says so.
/// Samples stay packed, so that they are not taken for the work.
fn open_archive(path: &Path) -> Result<bool> {
    refuse_other_archives(&[path.into()])?;
    if archive_stem(path).is_none() {
        return Ok(false);
    }
    let unpacked = tempfile::tempdir_in(path.with_file_name(""))?;
    unpack(path, unpacked.path(), Allowance::default())?;
    let is_work = |file: &Path| may_hold_code(file) && !is_named_for_samples(file);
    let has_work = WalkDir::new(&unpacked)
        .into_iter()
        .flatten()
        .any(|it| is_work(it.path()));
    if has_work {
        fs::remove_file(path)?;
        fs::rename(unpacked.keep(), path)?;
    }
    Ok(has_work)
}

/// If a source was handed in both alone and in an archive, the loose files go to the archive's.
fn join_loose_files(folder: &Path, opened: &[PathBuf], remarks: &mut Remarks) -> Result<()> {
    let packed = opened.iter().flat_map(WalkDir::new).flatten();
    let packed: Vec<_> = packed.filter(|entry| entry.file_type().is_file()).collect();
    let twin = |path: &Path| {
        let mut twins = packed
            .iter()
            .filter(|it| Some(it.file_name()) == path.file_name());
        twins
            .next()
            .filter(|_| twins.next().is_none())
            .map(|it| it.path())
    };
    let mut loose = entries(folder);
    loose.retain(|path| path.is_file());

    let Some(home) = loose
        .iter()
        .filter(|path| is_source_or_header(path))
        .find_map(|it| twin(it)?.parent())
    else {
        return Ok(());
    };
    for path in &loose {
        let name = file_name(path);
        let place = twin(path).map_or(home.join(&name), Path::to_owned);
        if place.is_file() && fs::read(&place)? != fs::read(path)? {
            let packed = place.strip_prefix(folder)?.display();
            remarks.note(format!(
                "{name} was handed in alone too, and that was used in place of {packed}."
            ));
        }
        if !place.is_dir() {
            fs::rename(path, place)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tar(files: &[(&str, &str)]) -> Vec<u8> {
        let mut tar = tar::Builder::new(Vec::new());
        for (name, contents) in files {
            let mut header = tar::Header::new_gnu();
            header.set_size(contents.len() as u64);
            tar.append_data(&mut header, name, contents.as_bytes())
                .unwrap();
        }
        tar.into_inner().unwrap()
    }

    /// Each file of the folder with its first word, and then the remarks.
    fn gathered(uploads: &[(&str, &[u8])]) -> Vec<String> {
        let download = tempfile::tempdir().unwrap();
        let mut files = Vec::new();
        for (number, (name, contents)) in uploads.iter().enumerate() {
            files.push(download.path().join(format!("al_1_{}_{name}", 9 + number)));
            fs::write(&files[number], contents).unwrap();
        }
        let (mut stand_ins, mut remarks) = Default::default();
        let gathered = gather(Path::new("al_1"), &files, &mut stand_ins, &mut remarks);
        let folder = gathered.unwrap().folder;
        let walk = WalkDir::new(&folder)
            .sort_by_file_name()
            .into_iter()
            .flatten();
        let shown = |entry: walkdir::DirEntry| {
            let text = fs::read_to_string(entry.path()).ok()?;
            let name = entry.path().strip_prefix(&folder).unwrap().display();
            Some(format!("{name} {}", text.split([' ', '\0']).next()?))
        };
        let remarks = remarks.0.into_iter().map(|remark| remark.text);
        walk.filter_map(shown).chain(remarks).collect()
    }

    #[test]
    fn the_later_upload_gets_the_name() {
        let remark = "a.c was left out, as a-1.c was used in its place.";
        assert_eq!(
            gathered(&[("a.c", b"old"), ("a-1.c", b"new")]),
            ["a.c new", remark]
        );
    }

    #[test]
    fn a_number_that_the_build_uses_stays() {
        let uploads = [
            ("Makefile-1", &b"out: a-1.o"[..]),
            ("a-1.c", b"one #include \"a-2.h\""),
            ("a-2.h", b"two"),
        ];
        assert_eq!(
            gathered(&uploads),
            ["Makefile out:", "a-1.c one", "a-2.h two"]
        );
    }

    #[test]
    fn an_archive_is_opened_and_a_loose_source_replaces_its_twin() {
        let work = tar(&[("p3/a.c", "packed"), ("p3/b.c", "packed")]);
        assert_eq!(
            gathered(&[
                ("tested-1.tar", &work),
                ("plot.py", b"x"),
                ("tests.tar", &tar(&[("test1.c", "")]))
            ]),
            [
                "plot.py x",
                "tested.tar/p3/a.c packed",
                "tested.tar/p3/b.c packed",
                "tests.tar test1.c"
            ]
        );
        assert_eq!(
            gathered(&[("p.tar", &work), ("a.c", b"loose"), ("a.h", b"new")]),
            [
                "p.tar/p3/a.c loose",
                "p.tar/p3/a.h new",
                "p.tar/p3/b.c packed",
                "a.c was handed in alone too, and that was used in place of p.tar/p3/a.c."
            ]
        );
    }

    #[test]
    fn a_bad_archive_beside_the_sources_is_only_remarked_on() {
        let said = gathered(&[("a.c", b"x"), ("plots.zip", b"bad")]);
        assert!(said[2].starts_with("An archive was left out: cannot unpack 'al_1/plots.zip'"));
    }
}
