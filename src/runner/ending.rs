//! The ways in which a program's run can end.

use std::process::ExitStatus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By itself, with an exit code.
    Exited(ExitStatus),
    /// By a signal.
    Crashed(ExitStatus),
    OutOfCpuTime,
    /// It was asleep or stopped for too long.
    Overslept,
    OutOfMemory,
    /// The caller saw that there was no use in waiting.
    GivenUp,

    // The rest show only in the probe's record, or in what the program wrote.
    /// An access raised SIGSEGV, and there was no handler.
    Unhandled,
    /// The handler returned, and the same fault came again and again.
    RepeatedFault,
    /// It used processor time and got no further.
    Spin,
    EndlessOutput,
    NoLog,
}

impl Ending {
    /// Stable, for programs.
    pub fn id(self) -> &'static str {
        match self {
            Self::Exited(_) => "exit-status",
            Self::Crashed(_) | Self::Unhandled => "crash",
            Self::OutOfCpuTime | Self::Overslept | Self::GivenUp => "hang",
            Self::RepeatedFault | Self::Spin => "hang",
            Self::OutOfMemory => "out-of-memory",
            Self::EndlessOutput => "endless-output",
            Self::NoLog => "no-log",
        }
    }

    /// `None` if the program did not end by itself within its limits.
    pub fn status(self) -> Option<ExitStatus> {
        match self {
            Self::Exited(status) | Self::Crashed(status) => Some(status),
            _ => None,
        }
    }

    pub fn is_success(self) -> bool {
        self.status().is_some_and(|status| status.success())
    }

    pub fn is_out_of_time(self) -> bool {
        matches!(self, Self::OutOfCpuTime | Self::Overslept | Self::GivenUp)
    }

    /// Whether a run has to reach one of its limits to end like this, which takes seconds.
    pub fn is_slow(self) -> bool {
        self.is_out_of_time() || self == Self::OutOfMemory
    }
}
