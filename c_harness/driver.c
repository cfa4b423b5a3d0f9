/* Runs a trace against mm_init and prints the log, as the course's driver does.
 *
 *     ./out POLICY TRACE [FRAMES [PAGES]]
 *
 * It needs nothing but mm_init, so it links with any solution. -DEDITION=2025, 2022, 2019,
 * 2016 or 2014 selects another year's interface. The last two have no log, so their counters are
 * printed instead, after mm_init and after each access.
 *
 * An old GCC takes this file as C89, so no variable is declared inside a `for`. */
#include "trace.h"

#include <errno.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifndef EDITION
#define EDITION 2020
#endif

#if EDITION == 2025
void mm_init(int policy, void *vm, int vm_size, int num_frames, int page_size, void *stats);
#define START(vm, size, frames, page_size, policy) \
    mm_init(policy, vm, size, frames, page_size, stdout)
#elif EDITION == 2022
void mm_init(int policy, void *vm, int vm_size, int num_frames, int page_size);
#define START(vm, size, frames, page_size, policy) mm_init(policy, vm, size, frames, page_size)
#else
void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy);
#define START mm_init
#endif

/* The logger runs in a signal handler, yet may use stdio: the only code that it ever interrupts
 * is the load or store in main. So rows need no buffer, and have no limit. */
#define ROW "%d\t\t%d\t\t%d\t\t%d\t\t0x%04lx\n"

#if EDITION == 2025
void mm_logger(void *stats, int virt_page, int fault_type, int evicted_page, int write_back,
               uint64_t phy_addr)
{
    fprintf(stats, ROW, fault_type, virt_page, evicted_page, write_back, (unsigned long)phy_addr);
}
#elif EDITION > 2016
void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back,
               unsigned int phy_addr)
{
    printf(ROW, fault_type, virt_page, evicted_page, write_back, (unsigned long)phy_addr);
}
#endif

#if EDITION <= 2016
unsigned long mm_report_npage_faults(void), mm_report_nwrite_backs(void);

#if EDITION == 2016
unsigned long mm_nsigsegvs(void);
/* The course's header leaves this one out, so its tests take the result as an int. */
int mm_report_npage_evicts(int page);
/* The course's tests define this, and a solution may read it. */
int NUM_VM_PAGES;
#endif

/* The grader defines COUNTERS_FILE, to keep the counters apart from a solution's debug output. */
static FILE *counters(void)
{
#ifdef COUNTERS_FILE
    static FILE *file;
    if (!file && !(file = fopen(COUNTERS_FILE, "w")))
        fail("cannot write %s: %s", COUNTERS_FILE, strerror(errno));
    return file;
#else
    return stdout;
#endif
}

static void print_counters(int pages)
{
    fprintf(counters(), "%lu %lu", mm_report_npage_faults(), mm_report_nwrite_backs());
#if EDITION == 2016
    int page;
    fputc(' ', counters());
    for (page = 0; page < pages; page++)
        fprintf(counters(), "%d,", mm_report_npage_evicts(page));
    fprintf(counters(), "%lu", mm_nsigsegvs());
#else
    (void)pages;
#endif
    fputc('\n', counters());
}
#define print_header(page_size, frames) ((void)0)
#else
static void print_header(int page_size, int frames)
{
    printf("Page Size: %d\n", page_size);
    if (EDITION != 2019)
        printf("Num Frames: %d\n", frames);
    printf("%s\tvirt-page\tevicted-virt-page\twrite-back\tphy-addr\n",
           EDITION == 2019 ? "Cause" : "type");
}
#define print_counters(pages) ((void)0)
#endif

static int argument(const char *program, const char *name, const char *text, int most)
{
    long long value;
    if (!parse_number(text, 1, most, &value))
        fail("%s: %s is '%s'; it must be a number from 1 to %d", program, name, text, most);
    return (int)value;
}

/* The region is never freed: not every solution has a way to give it back. */
static char *make_region(const char *program, int pages, int page_size)
{
    size_t size = (size_t)pages * page_size;
    void *region;
#if EDITION <= 2016
    /* From the heap, as in the course's test programs. */
    int error = posix_memalign(&region, (size_t)page_size, size);
#else
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    region = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    int error = region == MAP_FAILED ? errno : 0;
#endif
    if (error != 0)
        fail("%s: cannot map %d pages: %s", program, pages, strerror(error));
    return region;
}

int main(int argc, char **argv)
{
    if (argc < 3 || argc > 5)
        fail("usage: %s POLICY TRACE [FRAMES [PAGES]]\n"
             "  POLICY is 1 (FIFO) or 2 (third chance); FRAMES defaults to 4 and PAGES to 16",
             argv[0]);
    int page_size = (int)sysconf(_SC_PAGESIZE);
    int policy = argument(argv[0], "POLICY", argv[1], 2);
    int frames = argc > 3 ? argument(argv[0], "FRAMES", argv[3], INT_MAX) : 4;
    int pages = argc > 4 ? argument(argv[0], "PAGES", argv[4], INT_MAX / page_size) : 16;
    struct trace trace = read_trace(argv[2], (size_t)pages, (size_t)page_size);
    char *vm = make_region(argv[0], pages, page_size);
    size_t i;

#if EDITION == 2016
    NUM_VM_PAGES = pages;
#endif
    print_header(page_size, frames);
    START(vm, pages * page_size, frames, page_size, policy);
    print_counters(pages);
    for (i = 0; i < trace.count; i++) {
        volatile int *cell = (volatile int *)(vm + trace.accesses[i].byte);
        if (trace.accesses[i].write)
            *cell = trace.accesses[i].value;
        else
            (void)*cell;
        print_counters(pages);
    }
    if (fflush(NULL) != 0 || ferror(stdout))
        fail("%s: cannot write the log: %s", argv[0], strerror(errno));
#if EDITION <= 2016
    /* At exit, a leak checker would read the heap, and with it the protected region. */
    _exit(0);
#endif
    return 0;
}
