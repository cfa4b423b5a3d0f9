//! Putting a lone C file, or a flat folder of sources, where the year's Makefile wants them.

use crate::courses::cse473::Year;
use crate::grade::Remarks;
use crate::grade::submission::advice;
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::definitions::functions;
use crate::runner::files::{entries, file_name, mentions};
use crate::runner::{StandIns, make};
use anyhow::{Context, Result, bail};
use std::fs;
use std::path::{Path, PathBuf};

/// The C files in a folder that have the best claim to be the pager. That is to define `mm_init`
/// and no `main`, or else to define both, or else, as after a syntax error, to name it and define
/// neither.
pub fn pagers_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut claims: [Vec<PathBuf>; 3] = Default::default();
    for path in entries(folder) {
        if has_ending(&path, "c") && mentions(&path, "mm_init") {
            let defined = functions(&path, &[])?;
            match ["mm_init", "main"].map(|name| defined.contains(&name.into())) {
                [true, false] => claims[0].push(path),
                [true, true] => claims[1].push(path),
                [false, false] => claims[2].push(path),
                [false, true] => {}
            }
        }
    }
    Ok(claims
        .into_iter()
        .find(|files| !files.is_empty())
        .unwrap_or_default())
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case(ending))
        && !file_name(path).starts_with('.')
}

pub fn has_sources(folder: &Path) -> bool {
    entries(folder).iter().any(|path| has_ending(path, "c"))
}

/// The folder of the student's sources, below the course folder. In most years it is "".
fn home(year: &Year) -> &'static Path {
    Path::new(year.solution[0])
        .parent()
        .unwrap_or(Path::new(""))
}

/// Whether the folder has only sources, and no Makefile that builds them where they are.
pub fn is_loose(root: &Path, year: &Year) -> bool {
    let home = home(year);
    let flat_year = home.as_os_str().is_empty();
    if !has_sources(root) || (!flat_year && root.join(home).is_dir()) {
        return false;
    }
    let Some(makefile) = make::makefile(root) else {
        return true;
    };
    !flat_year && (mentions(&makefile, &file_name(home)) || !builds_driver(&makefile, year))
}

fn builds_driver(makefile: &Path, year: &Year) -> bool {
    let driver = year.driver_sources.first();
    driver.is_some_and(|name| mentions(makefile, name))
}

/// Returns a copy of the loose folder `root` that is laid out as the `starter` is.
pub fn arrange(
    stand_ins: &mut StandIns,
    root: &Path,
    starter: &Path,
    year: &Year,
    remarks: &mut Remarks,
) -> Result<PathBuf> {
    let main_source = find_main_source(stand_ins, root, starter, year)?;
    let copy = stand_ins.stand_in_for(root)?;
    copy_sources(root, &copy, &|_| false)?;
    let mut moves = Vec::new();
    for path in entries(root) {
        let name = file_name(&path);
        let place = match &main_source {
            Some((source, place)) if *source == path => place.clone(),
            _ => place_of(&path, year),
        };
        if place != Path::new(&name) && copy.join(&name).is_file() {
            copy_file(&path, &copy.join(&place))?;
            fs::remove_file(copy.join(&name)).context("cannot arrange the sources")?;
            moves.push(format!("{name} as {}", place.display()));
        }
    }
    if !moves.is_empty() {
        let moves = moves.join(", ");
        remarks.note(format!(
            "Its files were put where {} wants them: {moves}.",
            year.name
        ));
    }
    fill_gaps(&copy, starter, year, remarks)?;
    Ok(copy)
}

/// If no file has one of the year's names: the file with `mm_init`, and the name that it gets.
fn find_main_source(
    stand_ins: &StandIns,
    root: &Path,
    starter: &Path,
    year: &Year,
) -> Result<Option<(PathBuf, PathBuf)>> {
    let handed_in = |name: &str| root.join(file_name(Path::new(name))).is_file();
    let mut wanted = year.solution.iter();
    let first = wanted.find(|name| starter.join(name).is_file());
    let first = first.unwrap_or(&year.solution[0]);
    if handed_in(first) {
        return Ok(None);
    }
    let mut pagers = pagers_in(root)?;
    let has_years_name = |path: &PathBuf| {
        let mut names = year.solution.iter();
        names.any(|name| Path::new(name).ends_with(file_name(path)))
    };
    if pagers.iter().any(has_years_name) {
        return Ok(None);
    }
    if pagers.len() > 1 {
        bail!(advice::for_class(stand_ins, root, "solutions", &pagers));
    }
    Ok(pagers.pop().map(|source| (source, first.into())))
}

/// Where a file from the top of a flat folder belongs.
fn place_of(path: &Path, year: &Year) -> PathBuf {
    let name = file_name(path);
    let mut drivers = year.driver_sources.iter().map(PathBuf::from);
    if let Some(place) = drivers.find(|place| place.ends_with(&name)) {
        return place;
    }
    let inner_makefile = make::MAKEFILES.contains(&name.as_str()) && !builds_driver(path, year);
    if has_ending(path, "c") || has_ending(path, "h") || inner_makefile {
        return home(year).join(name);
    }
    name.into()
}

/// Supplies the starter's headers. Its sources are never used, since it may hold a solution.
fn fill_gaps(copy: &Path, starter: &Path, year: &Year, remarks: &mut Remarks) -> Result<()> {
    for header in entries(&starter.join(home(year))) {
        let name = home(year).join(file_name(&header));
        if has_ending(&header, "h") && header.is_file() && !copy.join(&name).exists() {
            copy_file(&header, &copy.join(&name))?;
            remarks.note_supplied(name);
        }
    }
    for name in year.solution {
        let path = copy.join(name);
        if starter.join(name).is_file() && !path.exists() {
            fs::create_dir_all(copy.join(home(year)))
                .and_then(|()| fs::write(path, ""))
                .context("cannot arrange the sources")?;
            remarks.note(format!(
                "The folder has no {name}, so an empty one was used."
            ));
        }
    }
    Ok(())
}
