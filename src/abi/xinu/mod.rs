//! Xinu's system calls. `include/xinu/kernel.h` maps each name to the `xinu_` one that is exported.
//!
//! The program is a 64-bit one. So a struct with a `long` or a pointer is larger than in Xinu, and
//! an `int` of `0x80000000` or more becomes another address when it is cast to a pointer. `kprintf`
//! formats as libc does, so `%X` prints capitals, where Xinu's prints lower case. String functions
//! and `rand` are always libc's. Another call that libc has too, such as `open`, builds only with
//! the basic names, and is then libc's.

mod calls;
mod skeleton;

use crate::sys;
use crate::xinu::{
    self, Edition, Entry, MAX_ARGUMENTS, Name, Pid, Sys, SysErr, kernel, require, rescheduling,
};
use core::ffi::{c_char, c_int, c_long, c_void};
use core::sync::atomic::AtomicI32;

const OK: c_int = 1;
const SYSERR: c_int = -1;

#[unsafe(export_name = "xinu_currpid")]
static CURRPID: AtomicI32 = AtomicI32::new(0);

fn value(result: Sys<impl TryInto<c_int>>) -> c_int {
    result
        .ok()
        .and_then(|value| value.try_into().ok())
        .unwrap_or(SYSERR)
}

fn status<T>(result: Sys<T>) -> c_int {
    value(result.map(|_| OK))
}

fn unsigned(number: c_int) -> Sys<u32> {
    number.try_into().map_err(|_| SysErr)
}

fn process(pid: c_int) -> Sys<Pid> {
    unsigned(pid).map(|pid| Pid(pid as usize))
}

fn sleep(count: c_int, milliseconds_each: u64) -> c_int {
    status(rescheduling(|kernel| {
        unsigned(count).map(|count| kernel.scheduler.sleep(u64::from(count) * milliseconds_each))
    }))
}

/// Called by the real `main`, in `variadic.c`, with the program's. Returns the exit status.
#[unsafe(no_mangle)]
unsafe extern "C" fn pagelab_xinu_run(main: *const c_void, edition: Option<&[c_int; 3]>) -> c_int {
    let edition = match edition {
        Some(&numbers) => Edition::from_numbers(numbers),
        None => Some(Edition::DEFAULT),
    };
    let edition = edition.unwrap_or_else(|| {
        sys::refuse(format_args!(
            "xinu: the headers name an edition that this library lacks"
        ))
    });
    // SAFETY: the caller passes a function that takes no arguments.
    let main = unsafe { Entry::new(main as usize, [0; MAX_ARGUMENTS]) };
    let all_ended = xinu::run(main, edition, &CURRPID);
    c_int::from(!all_ended)
}

/// `create`, or `vcreate` if `hsize` is not null, once `variadic.c` has collected the arguments.
#[unsafe(no_mangle)]
unsafe extern "C" fn pagelab_xinu_create(
    function: *const c_void,
    ssize: c_int,
    hsize: Option<&c_int>,
    priority: c_int,
    name: *const c_char,
    nargs: c_int,
    arguments: &[c_long; MAX_ARGUMENTS],
) -> c_int {
    // SAFETY: the program passes a C string or null.
    let name = unsafe { sys::text(name) }.unwrap_or_default();
    // SAFETY: the program passes a function with its arguments.
    let entry = unsafe { Entry::new(function as usize, *arguments) };
    let name = Name::new(name.to_bytes());
    value(kernel(|kernel| {
        require(!function.is_null() && unsigned(nargs)? as usize <= MAX_ARGUMENTS)?;
        let heap_pages = hsize.copied().map(unsigned).transpose()?;
        let stack = unsigned(ssize)? as usize;
        let pid = kernel.create(entry, stack, heap_pages, priority, name)?;
        Ok(pid.0)
    }))
}
