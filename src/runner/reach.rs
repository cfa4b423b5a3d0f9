//! Telling a build that is wrong from one whose tools do not work when they are confined.

use super::BuildDir;
use anyhow::{Result, bail};
use std::process::Command;

const PROGRAM: &str = "#include <stdio.h>\nint main(void) { return 0; }\n";

/// Fails if make or a compiler works outside this folder's confinement, and not within it.
pub fn ensure_tools_are_within_reach(confined: &BuildDir) -> Result<()> {
    if confined.supervisor.enclosure.is_none() {
        return Ok(());
    }
    for tool in ["$CC", "gcc", "clang", "make"] {
        if let Some(why) = failure(tool, confined)?
            && failure(tool, &BuildDir::new()?)?.is_none()
        {
            let name = command(tool).get_program().display().to_string();
            bail!(
                "{name} does not work when it is confined; give it what it needs with --read, \
                 --env or --memory:\n  {why}"
            );
        }
    }
    Ok(())
}

fn command(tool: &str) -> Command {
    match tool {
        "$CC" => BuildDir::compiler(),
        name => Command::new(name),
    }
}

/// Why the tool cannot do the least of its work there, if it cannot.
fn failure(tool: &str, place: &BuildDir) -> Result<Option<String>> {
    let mut command = command(tool);
    if tool == "make" {
        command.arg("--version");
    } else {
        let source = place.write(place.ours("least.c"), PROGRAM)?;
        command.arg(source).arg("-o").arg(place.ours("least"));
    }
    Ok(match place.build(&mut command) {
        Ok(built) if built.succeeded() => None,
        Ok(built) => Some(built.first_errors().join("\n  ")),
        Err(error) => Some(format!("{error:#}")),
    })
}
