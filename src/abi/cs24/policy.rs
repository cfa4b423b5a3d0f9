//! Choosing a policy, and calling the user's own in either year's form.
//!
//! The name of a user's victim function tells which form it has. In 2015, `choose_victim_page` is
//! followed by our call of `policy_page_unmapped`. From 2016 on, `choose_and_evict_victim_page`
//! does both, `policy_init` is given `max_resident`, and there is a `policy_cleanup`. A file with
//! neither victim function stops `vmem_init` if it has `policy_page_mapped`, and otherwise leaves a
//! built-in policy in force.

use super::{page_number, with_pool};
use crate::engine::Kind;
use crate::pager::{Event, Hooks};
use crate::sys::{self, refuse, stop};
use core::ffi::{c_int, c_uint};

/// As in `user_policy.c`. Linking a function is the user's promise that it may be called as the
/// course calls it.
#[repr(C)]
struct UserPolicy {
    init: Option<extern "C" fn(c_int) -> c_int>,
    cleanup: Option<extern "C" fn()>,
    timer_tick: Option<extern "C" fn()>,
    page_mapped: Option<extern "C" fn(c_uint)>,
    page_unmapped: Option<extern "C" fn(c_uint)>,
    /// 2015.
    choose_victim: Option<extern "C" fn() -> c_uint>,
    /// 2016 and later.
    choose_and_evict_victim: Option<extern "C" fn() -> c_uint>,
}

unsafe extern "C" {
    #[link_name = "pagelab_user_policy"]
    safe static USER: UserPolicy;
}

pub fn is_users() -> bool {
    USER.choose_and_evict_victim
        .or(USER.choose_victim)
        .is_some()
}

/// The engine's policy and our hooks. Under a user's policy the engine never has to pick a victim.
pub fn choose() -> (Kind, Hooks) {
    if is_users() {
        return (
            Kind::Fifo,
            Hooks {
                event: Some(mapped),
                make_room: Some(make_room),
                data: [0; 2],
            },
        );
    }
    if USER.page_mapped.is_some() {
        refuse(format_args!(
            "vmem_init: the linked policy has neither choose_victim_page nor \
             choose_and_evict_victim_page"
        ));
    }
    let name = sys::setting(c"PAGELAB_POLICY").map_or("random", sys::printable);
    let known = [
        ("random", Kind::Rand),
        ("rand", Kind::Rand),
        ("fifo", Kind::Fifo),
        ("clock-lru", Kind::ClockLru),
        ("clock/lru", Kind::ClockLru),
        ("clru", Kind::ClockLru),
        ("aging", Kind::Aging),
    ];
    match known
        .into_iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
    {
        Some((_, kind)) => (kind, Hooks::default()),
        None => refuse(format_args!(
            "vmem_init: PAGELAB_POLICY is '{name:.60}'; it must be random, fifo, clock-lru or aging"
        )),
    }
}

/// Returns whether it succeeded, which 2015 says with zero and later years with anything else.
pub fn start(max_resident: c_uint) -> bool {
    let init = USER.init.filter(|_| is_users());
    init.is_none_or(|init| {
        (init(max_resident as c_int) != 0) == USER.choose_and_evict_victim.is_some()
    })
}

pub fn cleanup() {
    USER.cleanup
        .filter(|_| is_users())
        .inspect(|cleanup| cleanup());
}

pub fn tick() {
    if is_users() {
        USER.timer_tick.inspect(|tick| tick());
    } else {
        with_pool("the timer", |pool| pool.tick());
    }
}

fn make_room() {
    let Some(choose) = USER.choose_and_evict_victim.or(USER.choose_victim) else {
        return;
    };
    let victim = page_number("the policy's victim", choose());
    if !with_pool("the policy", |pool| pool.evict(victim)) {
        stop(format_args!(
            "the policy chose page {} as its victim, but that page is not resident",
            victim.0
        ));
    }
    USER.page_unmapped
        .filter(|_| USER.choose_and_evict_victim.is_none())
        .inspect(|unmapped| unmapped(victim.0));
}

fn mapped(event: &Event, _: [usize; 2]) {
    USER.page_mapped
        .filter(|_| event.outcome.loaded())
        .inspect(|mapped| mapped(event.page.0));
}
