//! What the page's script calls. Bytes cross in numbered buffers, which live here.

use super::answer::{answer, failure, preview};
use super::choices::choices;
use super::exercise::another;
use serde_json::json;
use std::cell::RefCell;

/// The settings as JSON, the trace, the log or an exercise's seed, and the reply as JSON.
const SETTINGS: usize = 0;
const TRACE: usize = 1;
const LOG: usize = 2;
const SEED: usize = 2;
const REPLY: usize = 3;

thread_local! {
    static BUFFERS: RefCell<[Vec<u8>; 4]> = RefCell::default();
}

/// Gives a buffer this length, and returns its address.
#[unsafe(no_mangle)]
extern "C" fn web_buffer(which: usize, len: usize) -> *mut u8 {
    BUFFERS.with_borrow_mut(|buffers| {
        buffers[which].resize(len, 0);
        buffers[which].as_mut_ptr()
    })
}

/// Returns the length of the reply.
fn reply(make: impl FnOnce(&[Vec<u8>; 4]) -> serde_json::Value) -> usize {
    BUFFERS.with_borrow_mut(|buffers| {
        buffers[REPLY] = make(buffers).to_string().into_bytes();
        buffers[REPLY].len()
    })
}

#[unsafe(no_mangle)]
extern "C" fn web_choices() -> usize {
    reply(|_| choices())
}

#[unsafe(no_mangle)]
extern "C" fn web_preview() -> usize {
    reply(|buffers| preview(&buffers[TRACE]))
}

#[unsafe(no_mangle)]
extern "C" fn web_answer() -> usize {
    reply(|buffers| answer(&buffers[SETTINGS], &buffers[TRACE], &buffers[LOG]))
}

#[unsafe(no_mangle)]
extern "C" fn web_exercise() -> usize {
    reply(|buffers| {
        let string = another(&buffers[SETTINGS], &buffers[TRACE], &buffers[SEED]);
        string.map_or_else(failure, |string| json!({ "string": string }))
    })
}
