//! The instructions whose opcode says whether they read or write, for a kernel that does not.

use super::context::Context;
use crate::engine::Access;
use crate::sys::SYSTEM_PAGE;

impl Context {
    /// What the instruction did at `address`, if that is certain without a trial. `readable` says
    /// whether the page there allows reads.
    ///
    /// The plain moves are here for speed. The others are unfit for a trial: a string move would
    /// store an element that cannot be taken back, and a division could raise SIGFPE.
    pub fn evident_access(&self, address: usize, readable: bool) -> Option<Access> {
        match self.opcode().0 {
            _ if self.modifies_memory() => Some(Access::Write),
            0x88 | 0x89 | 0xc6 | 0xc7 => Some(Access::Write), // mov to memory
            0x63 | 0x8a | 0x8b => Some(Access::Read),         // mov from memory
            0x0fb6 | 0x0fb7 | 0x0fbe | 0x0fbf => Some(Access::Read), // movzx, movsx
            0xf6 | 0xf7 => Some(Access::Read),                // test, mul and div
            0xa4 | 0xa5 => self.string_move_access(address, readable),
            _ => None,
        }
    }

    /// A string move reads its element before it writes it.
    fn string_move_access(&self, address: usize, readable: bool) -> Option<Access> {
        let op = self.string_op()?;
        let is_on_page = |first: usize| {
            op.ends(first)
                .map(|end| end / SYSTEM_PAGE)
                .contains(&(address / SYSTEM_PAGE))
        };
        let must_still_read = is_on_page(op.source?) && !readable;
        Some(Access::write_if(
            is_on_page(op.destination?) && !must_still_read,
        ))
    }
}
