//! Restricting a thread with Landlock, as far as the kernel's version allows. See landlock(7).
//!
//! It needs Linux 5.13. A program can still see that a file exists, and change its mode or its
//! dates. Before Linux 6.2 it can `truncate` one too, and before 5.19 every `rename` or `link` from
//! one folder to another is refused.

use super::readable::{DEVICES, Readable};
use anyhow::{Result, ensure};
use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, Scope,
    path_beneath_rules,
};
use std::path::Path;

/// The version whose rights to files we ask for.
const VERSION: ABI = ABI::V3;

/// From now on this thread can open only what is `readable`, and write only in its `own` folder.
pub fn restrict_files(readable: &Readable, own: &Path) -> Result<()> {
    let (all, reading) = (AccessFs::from_all(VERSION), AccessFs::from_read(VERSION));
    let restricted = Ruleset::default()
        .handle_access(all)?
        .create()?
        .add_rules(path_beneath_rules(&readable.trees, reading))?
        .add_rules(path_beneath_rules(DEVICES, all))?
        .add_rules(path_beneath_rules([own], all))?
        .restrict_self()?;
    ensure!(
        restricted.ruleset != RulesetStatus::NotEnforced,
        "the kernel has no Landlock, or it is turned off"
    );
    Ok(())
}

/// From Linux 6.12 on, what this thread starts can then send no signal to any other program.
pub fn restrict_signals() -> Result<()> {
    Ruleset::default()
        .scope(Scope::Signal)?
        .create()?
        .restrict_self()?;
    Ok(())
}
