"""A right memsim solution."""

import random
import sys

path, frame_count, policy = sys.argv[1], int(sys.argv[2]), sys.argv[3]
frames: list[int] = []
last_use: dict[int, int] = {}
referenced: set[int] = set()
dirty: set[int] = set()
hand = events = reads = writes = 0


def choose_victim() -> int:
    global hand
    if policy == "rand":
        return random.randrange(frame_count)
    if policy == "lru":
        return frames.index(min(frames, key=last_use.__getitem__))
    assert policy == "clock"
    while True:
        at, hand = hand, (hand + 1) % frame_count
        if frames[at] not in referenced:
            return at
        referenced.remove(frames[at])


for line in open(path):
    address, kind = line.split()
    page = int(address, 16) >> 12
    if page not in frames:
        reads += 1
        if len(frames) < frame_count:
            frames.append(page)
        else:
            at = choose_victim()
            writes += frames[at] in dirty
            dirty.discard(frames[at])
            frames[at] = page
    referenced.add(page)
    last_use[page] = events
    if kind == "W":
        dirty.add(page)
    events += 1

print(f"total memory frames: {frame_count}\nevents in trace: {events}")
print(f"total disk reads: {reads}\ntotal disk writes: {writes}")
print(f"page fault rate: {reads / events:.4f}")
