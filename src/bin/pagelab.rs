//! The `pagelab` command.

fn main() -> std::process::ExitCode {
    pagelab::commands::pagelab()
}
