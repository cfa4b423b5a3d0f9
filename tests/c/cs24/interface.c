/* interface [occupied]: the page table calls, the allocator and the timer. */
#include "../expect.h"
#include "pagelab_cs24.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>

int main(int argc, char **argv)
{
    if (argc > 1 && argv[1])
        EXPECT(mmap((void *)0x20800000, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) != MAP_FAILED);
    volatile char *pool = vmem_init(2);
    struct itimerval timer;
    EXPECT(pool == (char *)0x20000000 && get_vmem_start() == pool && get_vmem_end() == pool + 4096 * 4096);
    EXPECT(page_to_addr(0x77770003) == pool + 3 * 4096 && addr_to_page((char *)pool + 3 * 4096 + 9) == 3);
    EXPECT(pageperm_to_mmap(PAGEPERM_NONE) == PROT_NONE && pageperm_to_mmap(PAGEPERM_RDWR) == (PROT_READ | PROT_WRITE));
    EXPECT(getitimer(ITIMER_REAL, &timer) == 0 && timer.it_interval.tv_usec == 10000);

    EXPECT(!is_page_resident(0) && pool[0] == 0);
    EXPECT(is_page_resident(0) == 1 && is_page_accessed(0) == 2 && !is_page_dirty(0) && get_page_permission(0) == 0x20);
    pool[0] = 7;
    EXPECT(is_page_dirty(0) == 4 && get_page_permission(0) == 0x40 && get_num_faults() == 2 && get_num_loads() == 1);

    clear_page_accessed(0);
    EXPECT(pool[0] == 7 && !is_page_accessed(0) && get_page_permission(0) == 0x40);
    set_page_permission(0, PAGEPERM_NONE);
    EXPECT(pool[0] == 7 && is_page_accessed(0) && get_num_faults() == 3);

    /* Not even a policy's mistake loses data. */
    clear_page_dirty(0);
    clear_page_entry(0);
    EXPECT(!is_page_resident(0) && pool[0] == 7 && get_num_loads() == 2);
    set_page_resident(5);
    EXPECT(is_page_resident(5) && !is_page_accessed(5));
    set_page_accessed(5);
    set_page_dirty(5);
    EXPECT(is_page_accessed(5) && is_page_dirty(5));

    vmem_alloc_init();
    EXPECT(vmem_alloc(10) == pool && !vmem_alloc(-1U) && vmem_alloc(4096 * 4096 - 10) == pool + 10 && !vmem_alloc(1));
    vmem_cleanup();
    EXPECT(getitimer(ITIMER_REAL, &timer) == 0 && timer.it_interval.tv_usec == 0 && signal(SIGALRM, SIG_DFL) == SIG_DFL);
    EXPECT(get_num_loads() == 3 && vmem_init(1) == pool && pool[0] == 0 && get_num_loads() == 1);
}
