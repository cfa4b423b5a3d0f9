//! Our own vmsim, once its arguments are read.

use super::input::{Line, next_line};
use super::state::{Edition, Lock, State};
use crate::report::output;
use crate::sim::Machine;
use crate::trace::Lines;
use anyhow::Result;
use std::io::Write;

pub struct Simulator<'a> {
    pub pages: u32,
    /// How many slots the swap area has, if there is one.
    pub swap: Option<u32>,
    pub locks: &'a [Lock],
    pub quiet: bool,
    pub edition: Edition,
    /// Whether someone is typing the trace, and waits for each answer.
    pub interactive: bool,
}

impl Simulator<'_> {
    pub fn run(&self, out: &mut impl Write, mut machine: Machine, mut input: Lines) -> Result<()> {
        let lines = std::iter::from_fn(|| next_line(&mut input, self.pages).transpose());
        let lines = machine.foresee(lines, |line| match line {
            Line::Access { entry, .. } => Some(entry.touch),
            Line::Unreadable(_) => None,
        })?;
        let mut state = State::new(machine, self.pages, self.swap, self.locks);
        for line in lines {
            match line? {
                // That year's program prints the line with its newline, and then another.
                Line::Unreadable(text) if self.edition == Edition::Y2018 => {
                    writeln!(out, "Ignoring invalid instruction {text}\n")?
                }
                Line::Unreadable(text) => {
                    out.flush()?;
                    output::complain(format_args!("vmsim: invalid input '{text}', ignoring..."));
                }
                Line::Access {
                    entry,
                    names_process,
                } => {
                    let frame = state.access(&entry, names_process)?;
                    if !self.quiet {
                        state.show(out, &entry, frame, self.edition)?;
                    }
                }
            }
            if self.interactive {
                out.flush()?;
            }
        }
        Ok(state.show_counters(out)?)
    }
}
