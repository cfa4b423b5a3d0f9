/* A small solution to CSE 473, right apart from the mistakes that $MISTAKE or -DMISTAKE lists, with commas
 * between them. -DEDITION selects the interface. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

#ifndef EDITION
#define EDITION 2020
#endif
#ifndef MISTAKE
#define MISTAKE ""
#endif

#if EDITION == 2025
void mm_logger(void *stats, int page, int type, int evicted, int saved, unsigned long address);
static void *stats;
#define LOG(...) mm_logger(stats, __VA_ARGS__)
#else
void mm_logger(int page, int type, int evicted, int saved, unsigned address);
#define LOG mm_logger
#endif

static struct slot {
    int page, r, m, spared, open, last_was_read, stuck;
    long arrival;
} slots[64];
static int count, used, hand, clocked, pages, touched[64], touched_count, cursor, was_read_only[64];
static long loads;
static char *region, mistakes[400];

static int planted(const char *name)
{
    const char *at = mistakes[1] != ',' ? strstr(mistakes, name) : NULL;
    return at && at[-1] == ',' && at[strlen(name)] == ',';
}

static void allow(int page, int protection)
{
    if (mprotect(region + page * 4096, 4096, protection) != 0)
        _exit(3);
}

static int frame_of(int page)
{
    int frame = 0;
    while (frame < used && slots[frame].page != page)
        frame++;
    return frame;
}

static int stays(int frame)
{
    struct slot *slot = &slots[frame];
    if (slot->stuck)
        return 1;
    if (slot->open)
        allow(slot->page, slot->open = PROT_NONE);
    if (slot->r) {
        slot->r = 0;
        slot->m &= !planted("m-cleared-with-r");
        return 1;
    }
    if (!slot->m || planted("no-third-chance") || slot->spared)
        return 0;
    slot->spared = 1;
    slot->m &= !planted("m-cleared-in-sweep");
    return 1;
}

/* The frame that was loaded first after `arrival`, or the oldest. */
static int loaded_after(long arrival)
{
    int best = -1;
    for (int frame = 0; frame < count; frame++)
        if (slots[frame].arrival > arrival && (best < 0 || slots[frame].arrival < slots[best].arrival))
            best = frame;
    return best < 0 ? loaded_after(-1) : best;
}

static int sweep(void)
{
    if (planted("hand-in-first-touch-order"))
        for (;;) {
            int frame = frame_of(touched[cursor %= touched_count]);
            cursor++;
            if (frame < used && !stays(frame))
                return frame;
        }
    if (planted("sweep-restarts-at-oldest")) {
        int frame = loaded_after(-1);
        if (slots[frame].r)
            while (stays(frame))
                frame = loaded_after(slots[frame].arrival);
        return frame;
    }
    for (int step = 0; planted("enhanced-second-chance"); step++) {
        int frame = (hand + step) % count, second_lap = step / count % 2;
        if (!slots[frame].r && (second_lap || !slots[frame].m))
            return frame;
        if (second_lap)
            stays(frame);
    }
    while (stays(hand))
        hand = (hand + 1) % count;
    return hand;
}

static void report(int page, int type, int was_open, int evicted, int saved, int address)
{
    if (planted("debug-lines"))
        printf("caught a signal\n");
    if ((planted("tires-late") && loads > 80000) || (planted("last-page-misaddressed") && page == 15))
        address ^= 4;
    if (planted("random") && getpid() % 2)
        address ^= 4;
    if ((EDITION == 2019) == planted("other-edition")) {
        LOG(page, type, evicted, saved, address);
        return;
    }
    if (!was_open)
        LOG(page, type < 2 ? 0 : 2, evicted, saved, address);
    if (type == 1 || type == 2)
        LOG(page, 1, -1, 0, address);
}

static void handle(int signal, siginfo_t *info, void *context)
{
    int distance = (char *)info->si_addr - region, page = distance / 4096, frame = frame_of(page), evicted = -1, saved = 0;
    int write = (((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] & 2) != 0, type = write, was_open = 0;
    if (frame == used) {
        int evicting = used == count, seen = 0;
        if (evicting) {
            if (planted("crash") && slots[hand].m)
                raise(signal - SIGSEGV + SIGABRT);
            if (planted("hang") && slots[hand].m)
                return;
            frame = clocked ? sweep() : planted("counter-wraps") ? (unsigned short)loads % count : hand;
            hand = (frame + !(clocked && planted("hand-stays-on-victim"))) % count;
            evicted = slots[frame].page;
            saved = slots[frame].m && !(planted("last-page-unsaved") && evicted == pages - 1);
            was_read_only[evicted] = !slots[frame].m;
            allow(evicted, PROT_NONE);
        }
        used += !evicting;
        slots[frame] = (struct slot){.page = page, .arrival = loads++, .spared = evicting && planted("passes-inherited")};
        slots[frame].r = write || !planted("read-load-leaves-r-clear");
        slots[frame].m = write && !(evicting && !clocked && planted("fifo-evicting-write-left-clean"));
        for (int i = 0; i < touched_count; i++)
            seen |= touched[i] == page;
        if (!seen)
            touched[touched_count++] = page;
    } else {
        struct slot *slot = &slots[frame];
        was_open = slot->open;
        type = !write ? 3 : !slot->m || was_open ? 2 : 4;
        if (type == 2 && !was_open && planted("type-4-for-first-write"))
            type = 4;
        if (type == 2 && planted("type-4-for-every-first-write"))
            type = 4;
        if (type == 2 && slot->m && planted("reopened-read-only-logs-4"))
            type = 4;
        if (type == 4 && slot->last_was_read && planted("type-2-after-read"))
            type = 2;
        if (type == 4 && was_read_only[page] && planted("read-only-mark-survives-eviction"))
            type = 2;
        if (was_open && slot->m && (planted("silently-reopened-read-only") || planted("needless-signal")))
            type = -1;
        was_read_only[page] &= !write;
        slot->stuck |= !slot->r && slot->m && !slot->spared && planted("dirty-page-never-evicted");
        slot->spared &= planted("sparing-not-forgotten") || (!write && planted("read-keeps-sparing"));
        slot->r = 1, slot->m |= write, slot->last_was_read = !write;
    }
    int read_only = planted("dirty-page-reopened-read-only") || planted("silently-reopened-read-only") ||
                    planted("reopened-read-only-logs-4");
    int writable = write || (slots[frame].m && !read_only);
    if (type == 1 && frame == 2 && planted("needless-signal"))
        writable = 0;
    allow(page, slots[frame].open = writable ? PROT_READ | PROT_WRITE : PROT_READ);
    if (type >= 0)
        report(page, type, was_open, evicted, saved, frame * 4096 + distance % 4096 / (planted("offsets-as-bytes") ? 4 : 1));
}

static void start(void *vm, int vm_size, int n_frames, int page_size, int policy)
{
    struct sigaction action = {.sa_sigaction = handle, .sa_flags = SA_SIGINFO};
    snprintf(mistakes, sizeof mistakes, ",%s,", getenv("MISTAKE") ? getenv("MISTAKE") : MISTAKE);
    region = vm, pages = vm_size / page_size, clocked = (policy == 2) != planted("other-policy");
    count = planted("always-four-frames") ? 4 : n_frames;
    if (planted("crash-at-exit"))
        atexit(abort);
#ifdef USES_TIME
    srand(time(NULL));
#endif
    if (sigaction(SIGSEGV, &action, NULL) != 0 || mprotect(vm, vm_size, PROT_NONE) != 0)
        _exit(3);
}

#if EDITION == 2025
void mm_init(int policy, void *vm, int vm_size, int n_frames, int page_size, void *log)
{
    stats = log;
    start(vm, vm_size, n_frames, page_size, policy);
}

void mm_finish(void)
{
    if (!planted("finish-leaves-protected"))
        mprotect(region, pages * 4096, PROT_READ | PROT_WRITE);
}
#elif EDITION == 2022
void mm_init(int policy, void *vm, int vm_size, int n_frames, int page_size)
{
    start(vm, vm_size, n_frames, page_size, policy);
}
#else
void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy)
{
    start(vm, vm_size, n_frames, page_size, policy);
}
#endif
