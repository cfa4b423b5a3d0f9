//! Which files are the solution of a year up to 2016, and how its Makefile compiles them.

use crate::runner::CompilerCall;
use crate::runner::definitions::functions;
use crate::runner::files::entries;
use anyhow::Result;
use std::path::{Path, PathBuf};

/// Options whose value may be the next argument.
const WITH_VALUE: [&str; 9] = [
    "-D", "-U", "-I", "-include", "-isystem", "-iquote", "-l", "-L", "-o",
];
/// The starts of the options that bear on compiling, and of those that bear on linking.
const FOR_COMPILING: [&str; 12] = [
    "-D", "-U", "-I", "-include", "-isystem", "-iquote", "-std=", "-ansi", "-O", "-f", "-m",
    "-pthread",
];
const FOR_LINKING: [&str; 7] = [
    "-l",
    "-pthread",
    "-fsanitize",
    "-fopenmp",
    "-m",
    "-no-pie",
    "-static",
];

pub struct Recipe {
    /// The files without a `main`, with the handout's own first.
    pub sources: Vec<Source>,
    pub link_options: Vec<String>,
}

pub struct Source {
    /// Where the compiler runs.
    pub folder: PathBuf,
    /// Its path from there.
    pub name: PathBuf,
    pub options: Vec<String>,
    /// False for a file that may be no part of the solution, and so need not compile.
    pub needed: bool,
}

impl Recipe {
    /// `calls` are those of a plain `make` in `copy`, and `main_file` is what the handout asks for.
    pub fn new(copy: &Path, calls: &[CompilerCall], main_file: &str) -> Result<Self> {
        let mut sources: Vec<Source> = Vec::new();
        let mut link_options = Vec::new();
        for call in calls {
            let (options, files) = split(&call.arguments);
            for name in files {
                let path = call.folder.join(name);
                let known = sources.iter().any(|it| it.folder.join(&it.name) == path);
                if !known && is_solution_source(&path, main_file, &options)? {
                    sources.push(Source {
                        folder: call.folder.clone(),
                        name: name.into(),
                        options: starting_with(&options, &FOR_COMPILING),
                        needed: true,
                    });
                }
            }
            // Beside -L, a library may be one that the Makefile makes of these very sources.
            let own_libraries = options.iter().any(|option| option.starts_with("-L"));
            let mut wanted = starting_with(&options, &FOR_LINKING);
            wanted.retain(|option| !(own_libraries && option.starts_with("-l")));
            link_options.extend(wanted);
        }
        sources.sort_by_key(|source| !source.name.ends_with(main_file));
        if sources.is_empty() {
            sources = possible_sources(copy, main_file)?;
            if let Some(first) = sources.first_mut() {
                first.needed = true;
            }
        } else if !sources[0].name.ends_with(main_file) {
            // Make may have stopped short of it, for lack of a test.
            sources.extend(possible_sources(copy, main_file)?);
        }
        Ok(Self {
            sources,
            link_options,
        })
    }
}

/// With no word from make, any C file in the folder may be a part. The linker takes those it needs.
fn possible_sources(copy: &Path, main_file: &str) -> Result<Vec<Source>> {
    let mut paths = Vec::new();
    for path in entries(copy) {
        if is_solution_source(&path, main_file, &[])? {
            paths.push(path);
        }
    }
    paths.sort_by_key(|path| !path.ends_with(main_file));
    let source = |path: PathBuf| Source {
        folder: copy.into(),
        name: path.file_name().unwrap_or_default().into(),
        options: Vec::new(),
        needed: false,
    };
    Ok(paths.into_iter().map(source).collect())
}

/// A compiler's options, each joined to its value, and its other arguments.
fn split(arguments: &[String]) -> (Vec<String>, Vec<&String>) {
    let (mut options, mut files) = (Vec::new(), Vec::new());
    let mut rest = arguments.iter();
    while let Some(word) = rest.next() {
        if WITH_VALUE.contains(&word.as_str()) {
            let value = rest.next().map_or("", String::as_str);
            options.push(format!("{word}{value}"));
        } else if word.starts_with('-') {
            options.push(word.clone());
        } else {
            files.push(word);
        }
    }
    (options, files)
}

fn starting_with(options: &[String], starts: &[&str]) -> Vec<String> {
    let wanted = |option: &&String| starts.iter().any(|start| option.starts_with(start));
    options.iter().filter(wanted).cloned().collect()
}

/// `options` are those with which it is compiled.
fn is_solution_source(path: &Path, main_file: &str, options: &[String]) -> Result<bool> {
    if path.extension().is_none_or(|ending| ending != "c") || !path.is_file() {
        return Ok(false);
    }
    let macros = starting_with(options, &["-D", "-U"]);
    Ok(path.ends_with(main_file) || !functions(path, &macros)?.contains(&"main".into()))
}
