//! What Linux says about a fault, and how to run one instruction at a time.

use crate::engine::Access;
use crate::pager::mask::Mask;
use crate::sys::SYSTEM_PAGE;
use core::ffi::{c_int, c_void};
use libc::{REG_EFL, REG_ERR, REG_R8, REG_RCX, REG_RDI, REG_RIP, REG_RSI, siginfo_t, ucontext_t};

/// `si_code` for an address with no mapping, and for an access that a mapping's protection forbids.
const SEGV_MAPERR: c_int = 1;
const SEGV_ACCERR: c_int = 2;
const PAGE_FAULT: usize = 14;

/// Bits of a page fault's error code.
const WAS_WRITE: usize = 1 << 1;
const FROM_USER: usize = 1 << 2;
const WAS_FETCH: usize = 1 << 4;

/// Bits of RFLAGS.
const TRAP_FLAG: usize = 1 << 8;
const BACKWARDS: usize = 1 << 10;

/// The interrupted thread's registers. The kernel's frame is shorter than libc's `ucontext_t`, so
/// it is only reached field by field.
pub struct Context(*mut ucontext_t);

/// A string instruction such as `rep movsb`, at the element it has reached.
#[derive(Clone, Copy)]
pub struct StringOp {
    pub source: Option<usize>,
    pub destination: Option<usize>,
    pub element: usize,
    repeated_move: bool,
}

impl StringOp {
    /// The first and last byte of the element that begins at `first`.
    pub fn ends(self, first: usize) -> [usize; 2] {
        [first, first.wrapping_add(self.element - 1)]
    }
}

fn is_prefix(byte: u8) -> bool {
    matches!(byte, 0x26 | 0x2e | 0x36 | 0x3e | 0x40..=0x4f | 0x64..=0x67 | 0xf0 | 0xf2 | 0xf3)
}

impl Context {
    /// # Safety
    /// `raw` is the third argument of a running SA_SIGINFO handler.
    pub unsafe fn new(raw: *mut c_void) -> Self {
        Self(raw.cast())
    }

    pub fn as_raw(&mut self) -> *mut c_void {
        self.0.cast()
    }

    pub(super) fn get(&self, register: c_int) -> usize {
        // SAFETY: the promise of `new`.
        unsafe { (*self.0).uc_mcontext.gregs[register as usize] as usize }
    }

    pub(super) fn set(&mut self, register: c_int, value: usize) {
        // SAFETY: the promise of `new`.
        unsafe { (*self.0).uc_mcontext.gregs[register as usize] = value as i64 };
    }

    /// The signal mask that the thread gets back when the handler returns.
    pub fn mask(&self) -> Mask {
        // SAFETY: the promise of `new`; the kernel's frame has the mask's first word.
        Mask(unsafe { (&raw const (*self.0).uc_sigmask).cast::<u64>().read() })
    }

    pub fn set_mask(&mut self, mask: Mask) {
        // SAFETY: as in `mask`.
        unsafe { (&raw mut (*self.0).uc_sigmask).cast::<u64>().write(mask.0) };
    }

    /// Where the kernel saved the floating-point and vector registers, or null if it did not.
    pub(super) fn vector_registers(&self) -> *mut u8 {
        // SAFETY: the promise of `new`.
        unsafe { (*self.0).uc_mcontext.fpregs.cast() }
    }

    pub fn instruction(&self) -> usize {
        self.get(REG_RIP)
    }

    /// Whether the kernel filled in a page fault's error code, which always says "from user mode".
    pub fn has_error_code(&self) -> bool {
        self.get(REG_ERR) & FROM_USER != 0
    }

    /// `None` if the kernel left the error code empty.
    pub fn access(&self) -> Option<Access> {
        self.has_error_code()
            .then(|| Access::write_if(self.get(REG_ERR) & WAS_WRITE != 0 || self.modifies_memory()))
    }

    /// Whether the fault may be one that a protection caused. gVisor gives those the code of a
    /// missing mapping, and can be told by its empty error code.
    pub fn forbidden(&self, info: &siginfo_t) -> bool {
        info.si_code == SEGV_ACCERR || (info.si_code == SEGV_MAPERR && self.get(REG_ERR) == 0)
    }

    /// Whether the signal is a page fault of the current instruction, rather than one that was
    /// sent.
    pub fn will_fault_again(&self, info: &siginfo_t) -> bool {
        // SAFETY: with these codes it carries an address.
        let same_address = || unsafe { info.si_addr() } as usize == self.get(libc::REG_CR2);
        matches!(info.si_code, SEGV_MAPERR | SEGV_ACCERR)
            && self.get(libc::REG_TRAPNO) == PAGE_FAULT
            && same_address()
    }

    /// Whether the kernel put this signal's frame on the thread's alternate stack.
    pub fn on_alternate_stack(&self) -> bool {
        // SAFETY: the promise of `new`.
        let stack = unsafe { (*self.0).uc_stack };
        (self.0 as usize).wrapping_sub(stack.ss_sp as usize) < stack.ss_size
    }

    /// The current instruction's opcode, and a way to read the variant in its ModRM byte if it has
    /// one.
    pub(super) fn opcode(&self) -> (u16, impl FnOnce() -> u8) {
        // SAFETY: each byte that is asked for belongs to the instruction, which has been fetched.
        let mut bytes = (self.instruction()..).map(|at| unsafe { (at as *const u8).read() });
        let opcode = match bytes.find(|byte| !is_prefix(*byte)) {
            Some(0x0f) => bytes.next().map(|second| 0x0f00 | u16::from(second)),
            first => first.map(u16::from),
        };
        (opcode.unwrap_or(0x90), move || {
            bytes.next().map_or(0, |modrm| modrm >> 3 & 7)
        })
    }

    pub(super) fn jumps_through_memory(&self) -> bool {
        let (opcode, variant) = self.opcode();
        opcode == 0xff && (2..=5).contains(&variant())
    }

    /// Whether the current instruction reads and then writes its one memory operand. A processor
    /// reports that as a write from the start, and QEMU as a read first.
    pub(super) fn modifies_memory(&self) -> bool {
        let (opcode, variant) = self.opcode();
        match opcode {
            code @ 0x00..=0x31 => code & 6 == 0,  // add to xor, into memory
            0x80 | 0x81 | 0x83 => variant() != 7, // the same with a constant, but not cmp
            0x86 | 0x87 | 0xc0 | 0xc1 | 0xd0..=0xd3 => true, // xchg, shifts
            0xf6 | 0xf7 => matches!(variant(), 2 | 3), // not, neg
            0xfe | 0xff => variant() <= 1,        // inc, dec
            0x0fa4 | 0x0fa5 | 0x0fac | 0x0fad => true, // shld, shrd
            0x0fab | 0x0fb3 | 0x0fbb => true,     // bts, btr, btc
            0x0fba => variant() >= 5,             // the same with a constant
            0x0fb0 | 0x0fb1 | 0x0fc0 | 0x0fc1 => true, // cmpxchg, xadd
            0x0fc7 => variant() == 1,             // cmpxchg8b, cmpxchg16b
            _ => false,
        }
    }

    /// Whether the fault at `address` came from running code there.
    pub fn is_fetch(&self, address: usize) -> bool {
        self.get(REG_ERR) & WAS_FETCH != 0 || address == self.instruction()
    }

    /// Whether the signal broke into a system call that was waiting: it has failed with EINTR, or
    /// is about to be made again.
    pub fn was_waiting(&self) -> bool {
        const SYSCALL_LEN: usize = 2;
        // `syscall` leaves the address after it in RCX.
        let return_address = self.get(REG_RCX);
        return_address == self.instruction() + SYSCALL_LEN
            || (return_address == self.instruction()
                && self.get(libc::REG_RAX) as isize == -libc::EINTR as isize)
    }

    /// A hash of the general registers and the instruction pointer. A retried instruction has the
    /// same.
    pub fn fingerprint(&self) -> u64 {
        (REG_R8..=REG_RIP).fold(0, |hash: u64, register| {
            (hash.rotate_left(23) ^ self.get(register) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        })
    }

    pub fn single_step(&self) -> bool {
        self.get(REG_EFL) & TRAP_FLAG != 0
    }

    /// Asks for a SIGTRAP after the next instruction, or after the next element of a repeated one.
    pub fn set_single_step(&mut self, on: bool) {
        let others = self.get(REG_EFL) & !TRAP_FLAG;
        self.set(REG_EFL, if on { others | TRAP_FLAG } else { others });
    }

    /// Decodes the current instruction, which the processor has already fetched, if it is a string
    /// one.
    pub fn string_op(&self) -> Option<StringOp> {
        let (mut repeated, mut wide) = (false, 4);
        for at in self.instruction()..self.instruction() + 4 {
            // SAFETY: only prefixes come before this byte, so it is part of the same instruction.
            let byte = unsafe { (at as *const u8).read() };
            let (source, destination) = match byte {
                0xf2 | 0xf3 | 0x66 | 0x40..=0x4f => {
                    repeated |= byte == 0xf3;
                    wide = match byte {
                        0x66 => 2,
                        0x48..=0x4f => 8,
                        _ => wide,
                    };
                    continue;
                }
                0xa4..=0xa7 => (true, true),                // movs, cmps
                0xac | 0xad => (true, false),               // lods
                0xaa | 0xab | 0xae | 0xaf => (false, true), // stos, scas
                _ => return None,
            };
            return Some(StringOp {
                source: source.then_some(self.get(REG_RSI)),
                destination: destination.then_some(self.get(REG_RDI)),
                element: if byte & 1 == 0 { 1 } else { wide },
                repeated_move: repeated && byte <= 0xa5,
            });
        }
        None
    }

    /// Does the work of a `rep movs` up to the nearer page boundary, which would otherwise cost a
    /// trap for each element. The last element is left to the processor, so that a trap follows it.
    ///
    /// # Safety
    /// The instruction has just moved an element, and the pages of its last bytes are as they were.
    pub unsafe fn fast_forward(&mut self, op: StringOp) {
        let (Some(source), Some(destination)) = (op.source, op.destination) else {
            return;
        };
        if !op.repeated_move || self.get(REG_EFL) & BACKWARDS != 0 {
            return;
        }
        let room = |address: usize| address.wrapping_neg() % SYSTEM_PAGE / op.element;
        let count = room(source)
            .min(room(destination))
            .min(self.get(REG_RCX))
            .saturating_sub(1);
        let len = count * op.element;
        for done in (0..len).step_by(op.element) {
            // SAFETY: the caller's promise. Going by elements keeps the meaning of an overlap.
            unsafe {
                core::ptr::copy(
                    (source + done) as *const u8,
                    (destination + done) as *mut u8,
                    op.element,
                )
            };
        }
        self.set(REG_RSI, source + len);
        self.set(REG_RDI, destination + len);
        self.set(REG_RCX, self.get(REG_RCX) - count);
    }
}
