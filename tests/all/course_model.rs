//! CSE 473's rules, written plainly and sharing nothing with the engine.

use crate::support::Random;
use std::collections::HashMap;
use std::fmt::Write;

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub write: bool,
    pub page: usize,
    pub offset: usize,
}

pub fn random_trace(seed: u64, len: usize, pages: usize) -> Vec<Line> {
    let mut random = Random(seed);
    (0..len)
        .map(|_| Line {
            write: random.below(10) < 3,
            page: random.below(pages),
            offset: random.below(1024),
        })
        .collect()
}

pub fn text(trace: &[Line]) -> String {
    let line = |line: &Line| {
        format!(
            "{} {} {} 7\n",
            if line.write { "write" } else { "read" },
            line.page,
            line.offset
        )
    };
    trace.iter().map(line).collect()
}

pub fn header(frames: usize) -> String {
    format!(
        "Page Size: 4096\nNum Frames: {frames}\ntype\tvirt-page\tevicted-virt-page\twrite-back\tphy-addr\n"
    )
}

struct Slot {
    page: usize,
    referenced: bool,
    modified: bool,
    spared: bool,
}

pub fn log(trace: &[Line], policy: usize, frames: usize) -> String {
    let mut log = header(frames);
    let mut slots: Vec<Slot> = Vec::new();
    let mut resident = HashMap::new();
    let mut hand = 0;
    for &Line {
        write,
        page,
        offset,
    } in trace
    {
        let (mut evicted, mut write_back) = (-1, 0);
        let code;
        if let Some(&frame) = resident.get(&page) {
            let slot: &mut Slot = &mut slots[frame];
            code = match (write, slot.modified, slot.referenced) {
                (true, false, _) => 2,
                (false, _, false) => 3,
                (true, true, false) => 4,
                _ => continue,
            };
            slot.referenced = true;
            slot.modified |= write;
        } else {
            code = i32::from(write);
            let arrival = Slot {
                page,
                referenced: true,
                modified: write,
                spared: false,
            };
            if slots.len() < frames {
                resident.insert(page, slots.len());
                slots.push(arrival);
            } else {
                while policy == 2 && passes(&mut slots[hand]) {
                    hand = (hand + 1) % frames;
                }
                let victim = std::mem::replace(&mut slots[hand], arrival);
                (evicted, write_back) = (victim.page as i64, i32::from(victim.modified));
                resident.remove(&victim.page);
                resident.insert(page, hand);
                hand = (hand + 1) % frames;
            }
        }
        let address = resident[&page] * 4096 + offset * 4;
        writeln!(
            log,
            "{code}\t\t{page}\t\t{evicted}\t\t{write_back}\t\t0x{address:04x}"
        )
        .unwrap();
    }
    log
}

fn passes(slot: &mut Slot) -> bool {
    if slot.referenced {
        (slot.referenced, slot.spared) = (false, false);
        true
    } else {
        slot.modified && !std::mem::replace(&mut slot.spared, true)
    }
}
