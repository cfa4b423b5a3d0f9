/* The baseline: the course's pager as a careful student would write it. Its tables take constant time,
 * and it calls mprotect once for each change of protection and never otherwise. */
#include "473_mm.h"

#include <ucontext.h>

static struct frame {
    int page;
    char referenced, modified, spared;
} *frames;
static int *frame_of, frame_count, used, hand, size, third_chance;
static char *base;

static void protect_run(int first, int count, int protection)
{
    if (mprotect(base + (size_t)first * size, (size_t)count * size, protection) != 0)
        abort();
}

#ifndef MINIMAL
#define protect(page, protection) protect_run(page, 1, protection)
#define prepare(action, pages) ((void)0)
#endif

static int choose_victim(void)
{
    for (;;) {
        int index = hand;
        struct frame *frame = &frames[index];
        hand = (hand + 1) % frame_count;
        if (third_chance && frame->referenced) {
            frame->referenced = frame->spared = 0;
            protect(frame->page, PROT_NONE);
        } else if (third_chance && frame->modified && !frame->spared) {
            frame->spared = 1;
        } else {
            return index;
        }
    }
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    size_t distance = (char *)info->si_addr - base;
    int page = distance / size, index = frame_of[page] - 1, evicted = -1, write_back = 0;
    int write = (((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] & 2) != 0, type = write;
    if (index >= 0) {
        type = write && !frames[index].modified ? 2 : 3 + write;
    } else {
        if (used < frame_count) {
            index = used++;
        } else {
            index = choose_victim();
            evicted = frames[index].page;
            write_back = frames[index].modified;
            frame_of[evicted] = 0;
            if (frames[index].referenced)
                protect(evicted, PROT_NONE);
        }
        frames[index] = (struct frame){page, 0, 0, 0};
        frame_of[page] = index + 1;
    }
    frames[index].referenced = 1;
    frames[index].modified |= write;
    protect(page, frames[index].modified ? PROT_READ | PROT_WRITE : PROT_READ);
    mm_logger(page, type, evicted, write_back, index * size + distance % size);
}

void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    base = vm, size = page_size, frame_count = n_frames, third_chance = policy == 2;
    frames = calloc(n_frames, sizeof *frames);
    frame_of = calloc(vm_size / page_size, sizeof *frame_of);
    prepare(&action, vm_size / page_size);
    if (!frames || !frame_of || sigaction(SIGSEGV, &action, NULL) != 0 || mprotect(vm, vm_size, PROT_NONE) != 0)
        abort();
}
