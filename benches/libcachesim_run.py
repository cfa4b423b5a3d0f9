"""libcachesim_run.py TRACE POLICY FRAMES REFERENCES: prints libCacheSim's seconds and faults.

It runs in the benchmark's virtual environment. The interpreter's start is not timed.
"""

import sys
import time

import libcachesim


def main(trace: str, policy: str, frames: int, references: int) -> None:
    start = time.perf_counter()
    settings = libcachesim.ReaderInitParam(ignore_obj_size=True)
    reader = libcachesim.TraceReader(trace, libcachesim.TraceType.PLAIN_TXT_TRACE, settings)
    # About eight buckets for each frame, which is near its quickest.
    cache = getattr(libcachesim, policy.upper())(frames, hashpower=frames.bit_length() + 3)
    miss_ratio, _ = cache.process_trace(reader)
    print(time.perf_counter() - start, round(miss_ratio * references))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
