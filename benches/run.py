"""The body of `make bench`: run.py [SECTION...].

Each ratio sets pagelab beside a baseline in the same run, on one core, taking turns. A ratio is the median
of its rounds'. The two must agree on the result, or the benchmark fails.
"""

import os
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

WORK = Path("build/bench")
ROUNDS = 5
CORE = max(os.sched_getaffinity(0))
REFERENCES = 10_000_000
ZIPF = "build/pagelab gen zipf --pages 1000000 --format pages -n"

# Seconds, and what was computed.
Measurement = tuple[float, list[str]]


def output(command: str, policy: str = "fifo") -> str:
    settings = {**os.environ, "TMPDIR": str(WORK.resolve()), "PAGELAB_POLICY": policy}
    pinned = ["taskset", "-c", str(CORE), *shlex.split(command)]
    return subprocess.run(pinned, check=True, env=settings, stdout=subprocess.PIPE, text=True).stdout


def self_timed(command: str) -> Measurement:
    seconds, *result = output(command).split()
    return float(seconds), result


def timed(command: str, policy: str = "fifo") -> Measurement:
    start = time.perf_counter()
    words = output(command, policy).split()
    return time.perf_counter() - start, words


def build(name: str, sources: str) -> str:
    flags = "-O2 -D_GNU_SOURCE -Wall -Wextra -Iinclude -pthread"
    subprocess.run(shlex.split(f"{os.environ.get('CC', 'cc')} {flags} {sources} -o {WORK / name}"), check=True)
    return str(WORK / name)


def race(ours: Callable[[], Measurement], theirs: Callable[[], Measurement], count: int = ROUNDS
         ) -> tuple[float, float, int]:
    """Our median time, theirs by the median ratio of a round, and the count on which the two agree."""
    rounds = [(ours(), theirs()) for _ in range(count)]
    for (_, our_result), (_, their_result) in rounds:
        if our_result != their_result:
            sys.exit(f"the results differ: ours {our_result}, the baseline's {their_result}")
    median = statistics.median(us for (us, _), _ in rounds)
    return median, median * statistics.median(them / us for (us, _), (them, _) in rounds), int(rounds[0][0][1][0])


def pager() -> None:
    """The drop-in against a textbook C pager, a minimal one and a bare SIGSEGV round trip; microseconds for each signal"""
    ours = build("faults-ours", "benches/faults.c build/libpagelab.a")
    textbook = build("faults-textbook", "benches/faults.c benches/textbook.c")
    minimal = build("faults-minimal", "benches/faults.c benches/minimal.c")
    bare = build("floor", "benches/floor.c")
    floor = statistics.median(self_timed(f"{bare} 200000")[0] for _ in range(ROUNDS)) / 200_000
    for pages, frames in (16, 4), (16_384, 4_096):
        for number, name in (1, "fifo"), (2, "third-chance"):
            case = f"{number} {pages} {frames} {20_000 if pages == 16 else 100_000}"
            count = 41 if pages == 16 else 9
            us, them, rows = race(lambda: self_timed(f"{ours} {case}"), lambda: self_timed(f"{textbook} {case}"), count)
            print(f"  {name:12} {pages:6} pages {frames:5} frames: ours {us / rows * 1e6:5.1f}, textbook "
                  f"{them / rows * 1e6:5.1f}, floor {floor * 1e6:4.1f}; {them / us:.2f}x")
            us, them, _ = race(lambda: self_timed(f"{ours} {case}"), lambda: self_timed(f"{minimal} {case}"), count)
            print(f"  {'':38} minimal {them / rows * 1e6:5.1f}; ours takes {us / them:.2f} times that")
    for number, name in (1, "fifo"), (2, "third-chance"):
        runs = [(self_timed(f"{ours} {number} 400000 100000 400000"), self_timed(f"{bare} 200000")[0]) for _ in range(3)]
        seconds = statistics.median(seconds for (seconds, _), _ in runs)
        signals = statistics.median(seconds / int(rows) / (alone / 200_000) for (seconds, (rows, _)), alone in runs)
        print(f"  {name:12} 400000 pages 100000 frames: {seconds:.1f} s; bare signals for each row {signals:.2f}")


def gvisor() -> None:
    """The drop-in under gVisor's default platform, against itself on Linux and a bare SIGSEGV there; microseconds for each row"""
    if not shutil.which("runsc"):
        return print("  skipped: no runsc")
    rootless = "" if os.geteuid() == 0 else "--rootless"
    sandbox = f"runsc {rootless} --root {WORK.resolve() / 'runsc'} --network=none --ignore-cgroups do"
    faults = build("faults-ours", "benches/faults.c build/libpagelab.a")
    bare = build("floor", "benches/floor.c")
    floor = statistics.median(self_timed(f"{sandbox} {bare} 5000")[0] for _ in range(ROUNDS)) / 5000
    for number, name in (1, "fifo"), (2, "third-chance"):
        case = f"{faults} {number} 16 4 5000"
        inside, outside, rows = race(lambda: self_timed(f"{sandbox} {case}"), lambda: self_timed(case))
        print(f"  {name:12} 16 pages 4 frames: gVisor {inside / rows * 1e6:.0f}, Linux {outside / rows * 1e6:.1f}; "
              f"{inside / outside:.0f}x; a bare SIGSEGV under gVisor {floor * 1e6:.0f}")


def libcachesim() -> str:
    """libCacheSim is GPL. It is installed for this measurement alone, and nothing links with it."""
    python = WORK / "venv/bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "libcachesim==0.3.5"], check=True)
    return f"{python} benches/libcachesim_run.py"


def sim() -> None:
    """The simulator against libCacheSim, from one text file of Zipf pages; million references a second"""
    baseline, trace = libcachesim(), WORK / "zipf.txt"
    trace.write_text(output(f"{ZIPF} {REFERENCES}"))

    def ours(policy: str, frames: int) -> Measurement:
        """The whole process is timed. libCacheSim's time leaves out Python's start."""
        seconds, lines = timed(f"build/pagelab sim {trace} --format pages -p {policy} -f {frames} --output csv")
        return seconds, [lines[1].split(",")[3]]

    for policy in "fifo", "lru", "arc":
        for frames in 1_000, 100_000:
            theirs = f"{baseline} {trace} {policy} {frames} {REFERENCES}"
            us, them, _ = race(lambda: ours(policy, frames), lambda: self_timed(theirs))
            print(f"  {policy:4} {frames:6} frames: ours {REFERENCES / us / 1e6:5.1f}, libCacheSim "
                  f"{REFERENCES / them / 1e6:5.1f}; {them / us:.2f}x")


def peak_mib(references: int, arguments: str) -> float:
    command = shlex.split(f"{build('peak', 'benches/peak.c')} build/pagelab sim - --format pages {arguments}")
    with subprocess.Popen(shlex.split(f"{ZIPF} {references}"), stdout=subprocess.PIPE) as source:
        return int(subprocess.run(command, check=True, stdin=source.stdout, stdout=subprocess.PIPE).stdout) / 1024


def memory() -> None:
    """Peak resident memory, in MiB"""
    for arguments in "--policy fifo,lru,arc --frames 1000,100000", "--policy lru --frames all":
        short, long = peak_mib(REFERENCES, arguments), peak_mib(10 * REFERENCES, arguments)
        print(f"  sim {arguments}: {short:.0f} for 10 million references, {long:.0f} for 100; {long / short:.2f}x")
    growth = int(output(f"{build('resident', 'tests/c/regions/resident.c build/libpagelab.a')} 262144 4096")) / 1024
    print(f"  1 GiB paged through 16 MiB of frames: {growth:.1f}, tables included; {growth / 16:.2f}x the frames")


def swap() -> None:
    """Real paging against a pager built by CS24's recipe; microseconds for each page load"""
    ours = build("thrash-ours", "benches/thrash.c build/libpagelab-cs24.a")
    recipe = build("thrash-recipe", "benches/thrash.c benches/recipe.c")
    for frames, threaded in (64, 0), (1024, 0), (64, 1):
        case = f"{frames} 60000 {threaded}"
        us, them, loads = race(lambda: self_timed(f"{ours} {case}"), lambda: self_timed(f"{recipe} {case}"))
        print(f"  4096 pages {frames:4} frames, {'with threads' if threaded else 'one thread  '}: ours "
              f"{us / loads * 1e6:5.1f}, recipe {them / loads * 1e6:5.1f}; {them / us:.2f}x")


def cs24() -> None:
    """Page loads of the matrix program"""
    for arguments, known in ("-m 256 500", 12_532), ("-m 1024 1000", 47_944):
        loads = int(output(f"build/matrix {arguments}").split()[-1])
        print(f"  fifo      {arguments}: {loads}")
        if loads != known:
            sys.exit(f"FIFO must give {known}")
    for policy in "random", "clock-lru", "aging":
        loads = int(output("build/matrix -m 1024 1000", policy).split()[-1])
        print(f"  {policy:9} -m 1024 1000: {loads}, {loads / 47_944:.2f}x FIFO's")


def waits() -> None:
    """What a user waits for, in seconds"""
    scenarios = build("scenarios", "-O0 -Iinclude/xinu tests/c/xinu/scenarios.c build/libpagelab-xinu.a")
    seconds = statistics.median(timed(scenarios)[0] for _ in range(ROUNDS))
    print(f"  Xinu's eight scenarios: {seconds:.2f}")


def on_two_cores(command: str, status: int) -> float:
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    start = time.perf_counter()
    ended = subprocess.run(["taskset", "-c", cores, *shlex.split(command)], capture_output=True, text=True)
    if ended.returncode != status:
        sys.exit(f"{command} ended with {ended.returncode}, not {status}:\n{ended.stderr}")
    return time.perf_counter() - start


SEVERAL_MISTAKES = "dirty-page-reopened-read-only,passes-inherited,last-page-unsaved"


def folder(name: str, year: int, mistakes: str) -> Path:
    """A student's folder, with the stand-in driver and the planted solution."""
    path, driver = WORK / "class" / name, "project3.c" if year == 2020 else "main.c"
    output(f"build/pagelab suite {path} --edition {year} --force")
    for source in f"tests/course/{driver}", "include/473_mm.h":
        shutil.copy(source, path)
    settings = f'#define EDITION {year}\n#define MISTAKE "{mistakes}"\n'
    (path / "vmm.c").write_text(settings + Path("tests/c/planted.c").read_text())
    (path / "Makefile").write_text(f"all:\n\tcc {driver} vmm.c -o {'out' if year == 2020 else 'proj3'}\n")
    return path


def confined(command: str, status: int) -> str:
    """The time with the default confinement, and what each level that works here makes of the time with none."""
    def works(level: str) -> bool:
        return subprocess.run(shlex.split(f"{command} --confine {level}"), capture_output=True).returncode == status

    levels = [*filter(works, ["namespaces", "landlock"]), "none"]
    rounds = [[on_two_cores(f"{command} --confine {level}", status) for level in levels] for _ in range(ROUNDS)]
    costs = [f"{level} {statistics.median(times[index] / times[-1] for times in rounds):.2f}"
             for index, level in enumerate(levels[:-1])]
    return f"{statistics.median(times[0] for times in rounds):.2f}; times unconfined: {', '.join(costs)}"


def grade() -> None:
    """Grading folders on two cores, in seconds"""
    for year in 2020, 2022:
        for name, mistakes in ("right", ""), ("wrong", SEVERAL_MISTAKES):
            command = f"build/pagelab grade {folder(f'{name}-{year}', year, mistakes)}"
            print(f"  a {name} solution for {year}: {confined(command, int(name == 'wrong'))}")
    python = WORK / "class" / "python"
    python.mkdir(exist_ok=True)
    source = Path("tests/memsim/memsim.py").read_text()
    for name, text in ("right", source), ("wrong", source.replace("(hand + 1)", "(hand - 1)")):
        (python / "memsim.py").write_text(text)
        print(f"  a {name} memsim in Python: {confined(f'build/pagelab grade {python}', int(name == 'wrong'))}")
    kinds = ["", "dirty-page-reopened-read-only", "hand-stays-on-victim", SEVERAL_MISTAKES]
    students = [(folder(f"student-{number}", 2020, kinds[number % 4]), int(number % 4 > 0)) for number in range(40)]
    alone = sum(on_two_cores(f"build/pagelab grade {path}", status) for path, status in students)
    command = f"build/pagelab grade {' '.join(str(path) for path, _ in students)}"
    together, unconfined = on_two_cores(command, 1), on_two_cores(f"{command} --confine none", 1)
    print(f"  a class of 40: {together:.0f}, one at a time {alone:.0f}; {alone / together:.2f}x")
    print(f"  the class, times its {unconfined:.0f} unconfined: {together / unconfined:.2f}")


def check() -> None:
    """Checking long logs, against making them with `pagelab log`"""
    trace, log, peak = WORK / "million.trace", WORK / "million.log", build("peak", "benches/peak.c")
    trace.write_text(output("build/pagelab gen uniform -n 1135000"))
    arguments = f"{trace} --policy 2 --edition 2025"
    planted = build("planted", "c_harness/driver.c c_harness/trace.c tests/c/planted.c")
    right = output(f"{planted} 2 {trace}")
    late = right[:-2000] + right[-2000:].replace("0x", "0x1", 1)
    baseline = statistics.median(on_two_cores(f"sh -c 'build/pagelab log {arguments} >{log}'", 0) for _ in range(ROUNDS))
    wrong = output(f"env MISTAKE={SEVERAL_MISTAKES} {planted} 2 {trace}")
    for name, text, status in ("right", right, 0), ("wrong near its end", late, 1), ("with three mistakes", wrong, 1):
        log.write_text(text)
        command = f"build/pagelab check {arguments} {log}"
        seconds = statistics.median(on_two_cores(command, status) for _ in range(ROUNDS))
        mib = int(output(f"{peak} sh -c '{command} >/dev/null 2>&1; true'")) / 1024
        print(f"  check, {name}: times log's {baseline:.2f} s, {seconds / baseline:.2f}; MiB {mib:.2f}")

    def ever_new_pages(lines: int) -> float:
        """Every access is to a new page, and the log is wrong in its last row."""
        trace.write_text("".join(f"read {page} 0 0\n" for page in range(lines)))
        log.write_text(output(f"build/pagelab log {arguments}")[:-2] + "4\n")
        return statistics.median(on_two_cores(f"build/pagelab check {arguments} {log}", 1) for _ in range(3))

    # These are SEARCHED_ACCESSES, past which no mistake is looked for, and MAX_LINES, the longest trace.
    for lines in 100_000, 2_000_000:
        seconds = ever_new_pages(lines)
        growth = seconds / ever_new_pages(lines // 10)
        print(f"  check, {lines} new pages: {seconds:.1f} s; times that for a tenth as many, {growth:.2f}")


def main(names: list[str]) -> None:
    sections = {section.__name__: section for section in (pager, gvisor, grade, check, sim, memory, swap, cs24, waits)}
    for name in set(names) - set(sections):
        sys.exit(f"make bench: ONLY names '{name}'; choose from {', '.join(sections)}")
    WORK.mkdir(parents=True, exist_ok=True)
    for name in names or sections:
        print(f"{name}: {sections[name].__doc__}")
        sections[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
