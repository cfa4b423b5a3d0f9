//! The `pagelab` command.

mod allocator;

fn main() -> std::process::ExitCode {
    let subcommand = std::env::args_os().nth(1).unwrap_or_default();
    allocator::report_as(&subcommand.to_string_lossy());
    pagelab::commands::pagelab()
}
