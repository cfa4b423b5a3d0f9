/* A small solution to CSE 473, right unless $MISTAKE names one to plant. */
#include "473_mm.h"

#include <ucontext.h>

static struct {
    int page, r, m, chances;
} slots[64];
static int count, used, hand, clocked, pages;
static char *region;
static const char *mistake;

static int planted(const char *name)
{
    return mistake && strcmp(mistake, name) == 0;
}

static void allow(int page, int protection)
{
    if (mprotect(region + page * 4096, 4096, protection) != 0)
        _exit(3);
}

static int stays(int frame)
{
    if (slots[frame].r) {
        slots[frame].r = 0;
        if (!planted("sparing-not-forgotten"))
            slots[frame].chances = 1;
        if (planted("m-cleared-with-r"))
            slots[frame].m = 0;
        allow(slots[frame].page, PROT_NONE);
        return 1;
    }
    if (!slots[frame].m || planted("no-third-chance") || slots[frame].chances == 0)
        return 0;
    slots[frame].chances = 0;
    if (planted("m-cleared-in-sweep"))
        slots[frame].m = 0;
    return 1;
}

static void handle(int signal, siginfo_t *info, void *context)
{
    int distance = (char *)info->si_addr - region, page = distance / 4096, frame = 0, evicted = -1, saved = 0;
    int write = (((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] & 2) != 0, type = write;
    while (frame < used && slots[frame].page != page)
        frame++;
    int loading = frame == used, was_referenced = !loading && slots[frame].r;
    if (loading && used == count) {
        if (planted("crash") && slots[hand].m)
            abort();
        if (planted("hang") && slots[hand].m)
            return;
        while (clocked && stays(hand))
            hand = (hand + 1) % count;
        frame = hand;
        if (!clocked || !planted("hand-stays-on-victim"))
            hand = (hand + 1) % count;
        evicted = slots[frame].page;
        saved = slots[frame].m && !(planted("last-page-unsaved") && evicted == pages - 1);
        allow(evicted, PROT_NONE);
    } else if (loading) {
        used++;
    } else if (write && !slots[frame].m) {
        type = planted("type-4-for-first-write") && !slots[frame].r ? 4 : 2;
    } else {
        type = was_referenced ? 2 : 3 + write;
    }
    if (loading)
        slots[frame].page = page, slots[frame].m = 0, slots[frame].chances = 1;
    slots[frame].r = !(planted("arrives-unreferenced") && loading);
    slots[frame].m |= write;
    allow(page, (planted("dirty-page-reopened-read-only") ? write : slots[frame].m) ? PROT_READ | PROT_WRITE : PROT_READ);

    int address = frame * 4096 + distance % 4096 / (planted("offsets-as-bytes") ? 4 : 1);
    if (planted("debug-lines"))
        printf("caught signal %d\n", signal);
    if (!planted("other-edition")) {
        mm_logger(page, type, evicted, saved, address);
        return;
    }
    if (!was_referenced)
        mm_logger(page, loading ? 0 : 2, evicted, saved, address);
    if (type == 1 || type == 2)
        mm_logger(page, 1, -1, 0, address);
}

void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy)
{
    struct sigaction action = {.sa_sigaction = handle, .sa_flags = SA_SIGINFO};
    mistake = getenv("MISTAKE");
    region = vm, pages = vm_size / page_size, clocked = policy == 2;
    count = planted("always-four-frames") ? 4 : n_frames;
    if (sigaction(SIGSEGV, &action, NULL) != 0 || mprotect(vm, vm_size, PROT_NONE) != 0)
        _exit(3);
}
