//! Unpacking a `.zip`, `.tar.gz` or `.tar`, within limits and inside one folder.

use super::copy::{Allowance, is_full};
use super::machine;
use anyhow::{Context, Result, bail, ensure};
use flate2::read::MultiGzDecoder;
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

const ENDINGS: [&str; 4] = [".zip", ".tar.gz", ".tgz", ".tar"];
/// Linux allows no longer path.
const LONGEST_LINK: u64 = 4096;

enum Format {
    Zip,
    TarGz,
    Tar,
}

/// An archive's name without its ending, or `None` if it is not named as an archive is.
pub fn archive_stem(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    let lower = name.to_ascii_lowercase();
    let stem = ENDINGS
        .iter()
        .find_map(|ending| lower.strip_suffix(ending))?;
    Some(name[..stem.len()].to_owned())
}

/// Goes by the first bytes, since people rename one kind of archive to another.
fn format_of(path: &Path) -> io::Result<Option<Format>> {
    let mut start = Vec::new();
    File::open(path)?.take(512).read_to_end(&mut start)?;
    Ok(match start[..] {
        [b'P', b'K', 3 | 5, ..] => Some(Format::Zip),
        [0x1f, 0x8b, ..] => Some(Format::TarGz),
        _ if start.get(257..262) == Some(b"ustar") => Some(Format::Tar),
        _ => None,
    })
}

pub fn is_archive(path: &Path) -> bool {
    path.is_file() && (archive_stem(path).is_some() || matches!(format_of(path), Ok(Some(_))))
}

/// The names of a zip's entries. Anything else has none.
pub fn names_in_zip(path: &Path) -> Vec<String> {
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let zip = file.and_then(|file| zip::ZipArchive::new(BufReader::new(file)).ok());
    let names = zip.iter().flat_map(|zip| zip.file_names().flatten());
    names.map(|name| name.replace('\\', "/")).collect()
}

/// Unpacks into the empty folder `to`. A link that leads out of it is left out.
pub fn unpack(archive: &Path, to: &Path, allowance: Allowance) -> Result<()> {
    let mut unpacker = Unpacker {
        archive,
        to,
        allowance,
        links: Vec::new(),
        now: SystemTime::now(),
    };
    let result = unpacker.unpack();
    if let Err(error) = &result
        && error.downcast_ref().is_some_and(is_full)
    {
        bail!(machine::bad_temporary_folder("has no room left"));
    }
    result.with_context(|| format!("cannot unpack '{}'", archive.display()))
}

struct Unpacker<'a> {
    archive: &'a Path,
    to: &'a Path,
    allowance: Allowance,
    /// Each link's name and text. They are made last, so that nothing is written through one.
    links: Vec<(PathBuf, PathBuf)>,
    /// Every file gets this date, so that the order of unpacking means nothing to make.
    now: SystemTime,
}

impl Unpacker<'_> {
    fn unpack(&mut self) -> Result<()> {
        let file = File::open(self.archive)?;
        self.allowance.ensure_room_for(file.metadata()?.len())?;
        let file = BufReader::new(file);
        match format_of(self.archive)? {
            Some(Format::Zip) => self.unpack_zip(file)?,
            Some(Format::TarGz) => self.unpack_tar(MultiGzDecoder::new(file))?,
            Some(Format::Tar) => self.unpack_tar(file)?,
            None => bail!("it is not a zip or tar archive, whatever its name says"),
        }
        self.make_links()
    }

    fn unpack_zip(&mut self, file: BufReader<File>) -> Result<()> {
        let mut zip = zip::ZipArchive::new(file).context("it is damaged or cut short")?;
        // A zip lists its sizes, so one that is too large is refused before anything is written.
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index)?;
            ensure!(!entry.encrypted(), "it needs a password");
            self.allowance.spend(entry.size())?;
        }
        for index in 0..zip.len() {
            let mut entry = zip.by_index(index)?;
            // Some Windows tools write their own kind of slash.
            let written = entry.name()?.replace('\\', "/");
            let Some(name) = checked_name(Path::new(&written))? else {
                continue;
            };
            if written.ends_with('/') {
                fs::create_dir_all(self.to.join(name))?;
            } else if entry.is_symlink() {
                let mut text = Vec::new();
                entry.take(LONGEST_LINK).read_to_end(&mut text)?;
                self.links.push((name, OsStr::from_bytes(&text).into()));
            } else {
                let (size, mode) = (entry.size(), entry.unix_mode().unwrap_or(0));
                self.write_file(&name, &mut entry, size, mode)?;
            }
        }
        Ok(())
    }

    fn unpack_tar(&mut self, stream: impl Read) -> Result<()> {
        // Headers are not counted with the files, and must not be endless either.
        let mut tar = tar::Archive::new(stream.take(2 * self.allowance.most_bytes));
        for entry in tar.entries()? {
            let mut entry = entry.context("it is damaged, cut short, or not a tar archive")?;
            let (size, kind) = (entry.size(), entry.header().entry_type());
            self.allowance.spend(size)?;
            let Some(name) = checked_name(&entry.path()?)? else {
                continue;
            };
            let mode = entry.header().mode().unwrap_or(0);
            let link = entry.link_name()?.unwrap_or_default().into_owned();
            if kind.is_dir() {
                fs::create_dir_all(self.to.join(name))?;
            } else if kind.is_symlink() {
                self.links.push((name, link));
            } else if kind.is_hard_link() {
                self.repeat_file(&name, &link, mode)?;
            } else if kind.is_file() || kind.is_gnu_sparse() {
                self.write_file(&name, &mut entry, size, mode)?;
            }
        }
        Ok(())
    }

    /// A tar holds a file only once, however many names it has.
    fn repeat_file(&mut self, name: &Path, earlier: &Path, mode: u32) -> Result<()> {
        let Some(earlier) = checked_name(earlier)?.filter(|earlier| earlier != name) else {
            return Ok(());
        };
        let mut file = File::open(self.to.join(earlier))?;
        let size = file.metadata()?.len();
        self.allowance.spend(size)?;
        self.write_file(name, &mut file, size, mode)
    }

    fn write_file(&self, name: &Path, from: &mut dyn Read, size: u64, mode: u32) -> Result<()> {
        let path = self.to.join(name);
        let mut write = || -> Result<()> {
            fs::create_dir_all(path.parent().unwrap_or(self.to))?;
            let mut file = File::create(&path)?;
            // Asking for one byte more shows an entry that is larger than it says.
            let copied = io::copy(&mut from.take(size + 1), &mut file)?;
            ensure!(copied == size, "it is damaged or cut short");
            file.set_permissions(Permissions::from_mode(mode & 0o100 | 0o600))?;
            Ok(file.set_modified(self.now)?)
        };
        write().with_context(|| name.display().to_string())
    }

    fn make_links(&self) -> Result<()> {
        // With all their folders made first, no link can lie inside another.
        for (name, _) in &self.links {
            fs::create_dir_all(self.to.join(name).parent().unwrap_or(self.to))?;
        }
        for (name, text) in &self.links {
            let path = self.to.join(name);
            if stays_inside(name, text) && path.symlink_metadata().is_err() {
                symlink(text, path).with_context(|| name.display().to_string())?;
            }
        }
        Ok(())
    }
}

/// An entry's path below the top, or `None` for the top itself and for what a Mac adds.
fn checked_name(written: &Path) -> Result<Option<PathBuf>> {
    let mut name = PathBuf::new();
    for part in written.components() {
        match part {
            Component::Normal(part) if part == "__MACOSX" => return Ok(None),
            Component::Normal(part) if part.as_bytes().starts_with(b"._") => return Ok(None),
            Component::Normal(part) => name.push(part),
            Component::ParentDir => bail!("its entry '{}' leads out of it", written.display()),
            // A leading slash is dropped, as tar and unzip drop it.
            _ => {}
        }
    }
    Ok(name.file_name().is_some().then_some(name))
}

/// Whether a link goes up no further than the top, and after that only down.
fn stays_inside(name: &Path, text: &Path) -> bool {
    let mut parts: Vec<Component> = text.components().collect();
    parts.retain(|part| *part != Component::CurDir);
    let ups = parts
        .iter()
        .take_while(|part| **part == Component::ParentDir)
        .count();
    let then_down = parts[ups..]
        .iter()
        .all(|part| matches!(part, Component::Normal(_)));
    !text.as_os_str().is_empty() && ups < name.components().count() && then_down
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A tar of headers alone: each entry's name, its link if it is one, and the size that it
    /// claims.
    fn raw_tar(entries: &[(&str, &str, u64)]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (name, link, size) in entries {
            let mut header = tar::Header::new_gnu();
            header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
            if !link.is_empty() {
                header.set_entry_type(tar::EntryType::Symlink);
                header.set_link_name(link).unwrap();
            }
            header.set_size(*size);
            header.set_cksum();
            bytes.extend(header.as_bytes());
        }
        bytes
    }

    /// What lies in and beside the folder afterwards, or the error.
    fn unpacked(bytes: &[u8]) -> Result<Vec<String>, String> {
        let top = tempfile::tempdir().unwrap();
        let (archive, to) = (top.path().join("a.tar"), top.path().join("to"));
        fs::write(&archive, bytes)
            .and_then(|()| fs::create_dir(&to))
            .unwrap();
        let result =
            unpack(&archive, &to, Allowance::default()).map_err(|error| format!("{error:#}"));
        assert_eq!(top.path().read_dir().unwrap().count(), 2);
        let walk = walkdir::WalkDir::new(&to).min_depth(1).sort_by_file_name();
        let name =
            |it: walkdir::DirEntry| it.path().strip_prefix(&to).unwrap().display().to_string();
        result.map(|()| walk.into_iter().flatten().map(name).collect())
    }

    #[test]
    fn a_bad_archive_is_refused_with_its_cause() {
        for (bytes, cause) in [
            (raw_tar(&[("../escaped", "", 0)]), "leads out of it"),
            (raw_tar(&[("huge", "", 513 << 20)]), "512 MiB"),
            (
                raw_tar(&[("._skipped", "", 0)]).repeat(50_001),
                "50000 files",
            ),
            (raw_tar(&[("short", "", 9)]), "cut short"),
            (b"PK\x03\x04 and no more".into(), "cut short"),
            (b"<html>".into(), "not a zip or tar"),
        ] {
            let error = unpacked(&bytes).unwrap_err();
            assert!(error.contains("a.tar") && error.contains(cause), "{error}");
        }
    }

    #[test]
    fn nothing_is_written_through_a_link_and_none_leads_out() {
        let through = raw_tar(&[("up", "..", 0), ("up/escaped", "", 0)]);
        assert_eq!(unpacked(&through).unwrap(), ["up", "up/escaped"]);
        let links = [
            ("a/in", "../b", 0),
            ("a/out", "../../b", 0),
            ("a/round", "b/../..", 0),
            ("root", "/", 0),
        ];
        assert_eq!(unpacked(&raw_tar(&links)).unwrap(), ["a", "a/in"]);
    }

    #[test]
    fn a_leading_slash_and_what_a_mac_adds_are_dropped() {
        let entries = [("/a.c", "", 0), ("._a.c", "", 0), ("__MACOSX/b", "", 0)];
        assert_eq!(unpacked(&raw_tar(&entries)).unwrap(), ["a.c"]);
    }
}
