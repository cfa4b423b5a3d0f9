//! Saving the interrupted thread's registers, to put them back at a later signal.

use super::context::Context;
use crate::sys::Errno;
use crate::table::Table;
use libc::{REG_EFL, REG_RIP};

/// The general registers come first in a signal's frame, and end with RIP and the flags.
const GENERAL: usize = REG_EFL as usize + 1;

/// The vector registers begin with what FXSAVE stores. If more follows, that part holds a magic
/// number and then the whole length. See `struct _fpx_sw_bytes` in <asm/sigcontext.h>.
const FXSAVE_LEN: usize = 512;
const MAGIC_AT: usize = 464;
const MAGIC: u32 = 0x4650_5853;

pub struct Registers {
    general: [usize; GENERAL],
    vector: Table<u8>,
}

impl Registers {
    /// `None` if the kernel keeps the vector registers to itself.
    pub fn of(context: &Context) -> Result<Option<Self>, Errno> {
        let len = vector_len(context);
        if len == 0 {
            return Ok(None);
        }
        let mut vector = Table::new(len)?;
        // SAFETY: both are that long.
        unsafe { context.vector_registers().copy_to(vector.as_mut_ptr(), len) };
        let general = core::array::from_fn(|register| context.get(register as i32));
        Ok(Some(Self { general, vector }))
    }

    pub fn instruction(&self) -> usize {
        self.general[REG_RIP as usize]
    }

    pub fn put_back(&self, context: &mut Context) {
        for (register, &value) in self.general.iter().enumerate() {
            context.set(register as i32, value);
        }
        let len = self.vector.len().min(vector_len(context));
        // SAFETY: both are at least that long.
        unsafe {
            self.vector
                .as_ptr()
                .copy_to(context.vector_registers(), len)
        };
    }
}

fn vector_len(context: &Context) -> usize {
    let start = context.vector_registers();
    if start.is_null() {
        return 0;
    }
    // SAFETY: the two words lie within what FXSAVE stores.
    match unsafe { start.add(MAGIC_AT).cast::<[u32; 2]>().read_unaligned() } {
        [MAGIC, len] => len as usize,
        _ => FXSAVE_LEN,
    }
}
