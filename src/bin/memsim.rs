//! The `memsim` command.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::report_as("memsim");
    pagelab::commands::memsim()
}
