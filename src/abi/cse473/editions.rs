//! The 2025, 2022, 2019 and 2016 interfaces. Each archive knows its `pagelab_YEAR_mm_init` as `mm_init`.
//! The safety rule of every one is that of `mm_init`.

use super::{Arguments, init, int_fields, logging, pagelab_host_logger, rows};
use crate::courses::cse473::Edition;
use crate::pager::{Event, Hooks, Lock};
use crate::sys::refuse;
use crate::table::Table;
use core::cell::RefCell;
use core::ffi::{c_int, c_ulong, c_void};

#[unsafe(no_mangle)]
unsafe extern "C" fn pagelab_2025_mm_init(
    policy: c_int,
    vm: *mut c_void,
    vm_size: c_int,
    n_frames: c_int,
    page_size: c_int,
    stats: *mut c_void,
) {
    let hooks = Hooks {
        event: Some(log_2025),
        data: [stats as usize, 0],
        make_room: None,
    };
    // SAFETY: the caller's promise.
    unsafe {
        init(
            Edition::Y2025,
            Arguments {
                vm,
                vm_size,
                n_frames,
                page_size,
                policy,
            },
            hooks,
        )
    };
}

fn log_2025(event: &Event, [stats, _]: [usize; 2]) {
    type Logger = unsafe extern "C" fn(*mut c_void, c_int, c_int, c_int, c_int, u64);
    let Some(logger) = pagelab_host_logger() else {
        return;
    };
    for row in rows(Edition::Y2025, event) {
        let [page, code, evicted, write_back] = int_fields(&row);
        // SAFETY: this is `mm_logger`'s type in this edition, and `stats` is the host's own pointer.
        unsafe {
            let logger = core::mem::transmute::<unsafe extern "C" fn(), Logger>(logger);
            logger(
                stats as *mut c_void,
                page,
                code,
                evicted,
                write_back,
                row.address,
            );
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pagelab_2022_mm_init(
    policy: c_int,
    vm: *mut c_void,
    vm_size: c_int,
    n_frames: c_int,
    page_size: c_int,
) {
    // SAFETY: the caller's promise.
    unsafe {
        init(
            Edition::Y2022,
            Arguments {
                vm,
                vm_size,
                n_frames,
                page_size,
                policy,
            },
            logging(Edition::Y2022),
        )
    };
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pagelab_2019_mm_init(
    vm: *mut c_void,
    vm_size: c_int,
    n_frames: c_int,
    page_size: c_int,
    policy: c_int,
) {
    // SAFETY: the caller's promise.
    unsafe {
        init(
            Edition::Y2019,
            Arguments {
                vm,
                vm_size,
                n_frames,
                page_size,
                policy,
            },
            logging(Edition::Y2019),
        )
    };
}

/// What a 2016 program polls. The counts outlive `mm_finish`.
struct Counts {
    faults: c_ulong,
    write_backs: c_ulong,
    rows: c_ulong,
    evictions: Table<u32>,
}

struct Shared(RefCell<Option<Counts>>);

// SAFETY: only `with_counts` reaches the cell, and it holds the pager's lock.
unsafe impl Sync for Shared {}

static COUNTS: Shared = Shared(RefCell::new(None));

fn with_counts<T>(work: impl FnOnce(&mut Option<Counts>) -> T) -> T {
    let _lock = Lock::take();
    work(&mut COUNTS.0.borrow_mut())
}

fn report(read: impl FnOnce(&Counts) -> c_ulong) -> c_ulong {
    with_counts(|counts| counts.as_ref().map_or(0, read))
}

fn count(event: &Event, _: [usize; 2]) {
    with_counts(|counts| {
        let Some(counts) = counts else { return };
        counts.faults += c_ulong::from(event.outcome.loaded());
        counts.write_backs += c_ulong::from(event.outcome.wrote_back());
        counts.rows += rows(Edition::Y2016, event).count() as c_ulong;
        if let Some(evictions) = event
            .outcome
            .evicted
            .and_then(|victim| counts.evictions.get_mut(victim.page.index()))
        {
            *evictions = evictions.saturating_add(1);
        }
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pagelab_2016_mm_init(
    vm: *mut c_void,
    vm_size: c_int,
    n_frames: c_int,
    page_size: c_int,
    policy: c_int,
) {
    let arguments = Arguments {
        vm,
        vm_size,
        n_frames,
        page_size,
        policy,
    };
    let hooks = Hooks {
        event: Some(count),
        ..Hooks::default()
    };
    let evictions = Table::new(arguments.check(Edition::Y2016, hooks).pages as usize)
        .unwrap_or_else(|errno| {
            refuse(format_args!(
                "mm_init: vm_size is {vm_size}; no memory for the tables: {errno}"
            ))
        });
    super::finish();
    with_counts(|counts| {
        *counts = Some(Counts {
            faults: 0,
            write_backs: 0,
            rows: 0,
            evictions,
        })
    });
    // SAFETY: the caller's promise.
    unsafe { init(Edition::Y2016, arguments, hooks) };
}

#[unsafe(no_mangle)]
extern "C" fn mm_report_npage_faults() -> c_ulong {
    report(|counts| counts.faults)
}

#[unsafe(no_mangle)]
extern "C" fn mm_report_nwrite_backs() -> c_ulong {
    report(|counts| counts.write_backs)
}

/// A page outside the region has never been evicted.
#[unsafe(no_mangle)]
extern "C" fn mm_report_npage_evicts(page: c_int) -> c_ulong {
    report(|counts| {
        counts
            .evictions
            .get(page as usize)
            .map_or(0, |&evictions| evictions.into())
    })
}

#[unsafe(no_mangle)]
extern "C" fn mm_nsigsegvs() -> c_ulong {
    report(|counts| counts.rows)
}
