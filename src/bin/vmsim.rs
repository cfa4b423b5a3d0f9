//! The `vmsim` command.

fn main() -> std::process::ExitCode {
    pagelab::commands::vmsim()
}
