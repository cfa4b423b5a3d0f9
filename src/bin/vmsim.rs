//! The `vmsim` command.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::report_as("vmsim");
    pagelab::commands::vmsim()
}
