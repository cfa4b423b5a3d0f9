/* A right solution for 2013 to 2016: FIFO or second chance, with counters. Define DIRTY as 0 to
 * make it lose its write-backs. */
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>

#ifndef DIRTY
#error the Makefile defines DIRTY
#endif

struct page {
    int resident, referenced, dirty, evictions;
};

static char *region;
static struct page *pages;
static int *frames, frame_count, frames_used, hand, size, is_clock;
static unsigned long faults, write_backs, signals;

static void protect(int number)
{
    struct page *page = &pages[number];
    int open = page->dirty ? PROT_READ | PROT_WRITE : PROT_READ;
    if (mprotect(region + number * size, size, page->referenced ? open : PROT_NONE) != 0)
        abort();
}

static int free_frame(void)
{
    if (frames_used < frame_count)
        return frames_used++;
    for (;;) {
        int frame = hand;
        struct page *page = &pages[frames[frame]];
        int spared = is_clock && page->referenced;
        hand = (hand + 1) % frame_count;
        page->referenced = 0;
        protect(frames[frame]);
        if (!spared) {
            write_backs += page->dirty && DIRTY;
            page->resident = page->dirty = 0;
            page->evictions++;
            return frame;
        }
    }
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    int number = ((char *)info->si_addr - region) / size;
    struct page *page = &pages[number];
    (void)signal;
    (void)context;
    signals++;
    if (!page->resident) {
        faults++;
        frames[free_frame()] = number;
    } else if (page->referenced) {
        page->dirty = 1;
    }
    page->resident = page->referenced = 1;
    protect(number);
}

void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    region = vm;
    size = page_size;
    frame_count = n_frames;
    is_clock = policy == 2;
    pages = calloc(vm_size / page_size, sizeof *pages);
    frames = malloc(n_frames * sizeof *frames);
    if (sigaction(SIGSEGV, &action, NULL) != 0 || mprotect(vm, vm_size, PROT_NONE) != 0)
        abort();
}

unsigned long mm_report_npage_faults(void) { return faults; }
unsigned long mm_report_nwrite_backs(void) { return write_backs; }
#if YEAR == 2016
unsigned long mm_nsigsegvs(void) { return signals; }
int mm_report_npage_evicts(int page) { return pages[page].evictions; }
#endif
