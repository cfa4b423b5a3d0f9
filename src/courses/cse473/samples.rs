//! A course folder's samples: each an input and the output that the staff expect of it.

use super::{CASE_LIST, DRIVER_FRAMES, DRIVER_PAGES};
use crate::runner::files::{entries, file_name};
use crate::trace::{Lines, fields};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub struct Sample {
    /// A trace, or a test program's source. Either file may be missing.
    pub input: PathBuf,
    pub expected: PathBuf,
    /// `None` for a test program, which has these built in.
    pub settings: Option<Settings>,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub policy: u8,
    pub frames: u32,
    pub pages: u64,
}

impl Sample {
    /// Whether it has both its input and its expected output.
    pub fn is_whole(&self) -> bool {
        self.input.is_file() && self.expected.is_file()
    }

    pub fn label(&self) -> String {
        let name = file_name(&self.input);
        match self.settings {
            Some(Settings { policy, frames, .. }) => {
                format!("policy {policy}, {frames} frames, {name}")
            }
            None => name,
        }
    }
}

/// The samples of every year's layout, since students move them and staff reuse them.
pub fn all(root: &Path) -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    for base in [root.to_owned(), root.join("TestFiles")] {
        samples.extend(files(&base.join("TestInputs")).flat_map(|input| by_input(&base, input)));
    }
    for folder in [root.to_owned(), root.join("tests")] {
        samples.extend(files(&folder).filter_map(numbered_program));
    }
    samples.extend(
        files(&root.join("sample_output")).filter_map(|expected| by_result(root, expected)),
    );
    if root.join(CASE_LIST).is_file() {
        samples.extend(listed(root)?);
    }
    Ok(samples)
}

/// Leaves out what editors and file managers drop into a folder.
fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let litter = |name: &str| name.starts_with(['.', '#']) || name.ends_with('~');
    entries(folder)
        .into_iter()
        .filter(move |path| path.is_file() && !litter(&file_name(path)))
}

/// The first of the names that exists in `folder`, or else the first.
fn among<const N: usize>(folder: &Path, names: [String; N]) -> PathBuf {
    let paths = names.map(|name| folder.join(name));
    paths
        .iter()
        .find(|path| path.is_file())
        .unwrap_or(&paths[0])
        .clone()
}

fn by_input(base: &Path, input: PathBuf) -> Vec<Sample> {
    let (name, outputs) = (file_name(&input), base.join("TestOutputs"));
    if let Some(stem) = name.strip_suffix(".c") {
        return vec![Sample {
            expected: outputs.join(format!("{stem}.txt")),
            input,
            settings: None,
        }];
    }
    let names = [format!("{name}.out"), name.replacen("input", "output", 1)];
    let sample = |policy: u8| Sample {
        input: input.clone(),
        expected: among(&outputs.join(policy.to_string()), names.clone()),
        settings: Some(Settings {
            policy,
            frames: DRIVER_FRAMES,
            pages: DRIVER_PAGES,
        }),
    };
    if name.ends_with(".h") {
        Vec::new()
    } else {
        vec![sample(1), sample(2)]
    }
}

fn numbered_program(input: PathBuf) -> Option<Sample> {
    let name = file_name(&input);
    let number = name.strip_prefix("test-code")?.strip_suffix(".c")?;
    let expected = among(
        input.parent()?,
        [format!("output_{number}.txt"), format!("output_{number}")],
    );
    Some(Sample {
        input,
        expected,
        settings: None,
    })
}

fn by_result(root: &Path, expected: PathBuf) -> Option<Sample> {
    let name = file_name(&expected);
    let (policy, rest) = name.strip_prefix("result-")?.split_once('-')?;
    let (frames, input) = rest.split_once('-')?;
    let settings = Settings {
        policy: policy.parse().ok()?,
        frames: frames.parse().ok()?,
        pages: DRIVER_PAGES,
    };
    Some(Sample {
        input: root.join("sample_input").join(input),
        expected,
        settings: Some(settings),
    })
}

fn listed(root: &Path) -> Result<Vec<Sample>> {
    let parse = |line: &[u8]| {
        let words: Vec<_> = fields(line).map(String::from_utf8_lossy).collect();
        let [trace, policy, pages, frames, expected] = &words[..] else {
            return None;
        };
        let settings = Settings {
            policy: policy.parse().ok()?,
            frames: frames.parse().ok()?,
            pages: pages.parse().ok()?,
        };
        Some(Sample {
            input: root.join(&**trace),
            expected: root.join(&**expected),
            settings: Some(settings),
        })
    };
    let (mut lines, mut samples) = (Lines::open(&root.join(CASE_LIST))?, Vec::new());
    while let Some((number, line)) = lines.next()? {
        if number > 1 && !line.trim_ascii().is_empty() {
            let sample = parse(line);
            samples.push(
                sample
                    .ok_or_else(|| lines.error("expected 'TRACE POLICY PAGES FRAMES EXPECTED'"))?,
            );
        }
    }
    Ok(samples)
}
