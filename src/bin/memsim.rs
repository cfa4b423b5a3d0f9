//! The `memsim` command.

fn main() -> std::process::ExitCode {
    pagelab::commands::memsim()
}
