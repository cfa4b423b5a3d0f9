/* The baseline for real paging: a FIFO pager built as CS24's handout describes. Each load is an mmap and
 * a read, each eviction a munmap, and accessing and writing a loaded page are faults of their own. */
#include "../tests/c/expect.h"
#include "pagelab_cs24.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { PAGE = 4096, PAGES = 4096 };
enum state { ABSENT, LOADED, ACCESSED, DIRTY };

static char *const pool = (char *)0x20000000;
static enum state states[PAGES];
static unsigned queue[PAGES], frames, loads;
static int swap;

static void protect(unsigned page, int protection)
{
    EXPECT(mprotect(pool + page * PAGE, PAGE, protection) == 0);
}

static void evict(unsigned page)
{
    if (states[page] == DIRTY) {
        protect(page, PROT_READ);
        EXPECT(lseek(swap, page * PAGE, SEEK_SET) != -1 && write(swap, pool + page * PAGE, PAGE) == PAGE);
    }
    EXPECT(munmap(pool + page * PAGE, PAGE) == 0);
    states[page] = ABSENT;
}

static void load(unsigned page)
{
    char *address = pool + page * PAGE;
    if (loads >= frames)
        evict(queue[loads % frames]);
    queue[loads++ % frames] = page;
    EXPECT(mmap(address, PAGE, PROT_READ | PROT_WRITE, MAP_FIXED | MAP_SHARED | MAP_ANONYMOUS, -1, 0) == address);
    EXPECT(lseek(swap, page * PAGE, SEEK_SET) != -1 && read(swap, address, PAGE) == PAGE);
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    unsigned page = ((char *)info->si_addr - pool) / PAGE;
    if (states[page] == ABSENT)
        load(page);
    states[page]++;
    protect(page, states[page] == LOADED ? PROT_NONE : states[page] == ACCESSED ? PROT_READ : PROT_READ | PROT_WRITE);
}

void *vmem_init(unsigned max_resident)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    frames = max_resident;
    swap = open(getenv("TMPDIR"), O_TMPFILE | O_RDWR, 0600);
    EXPECT(swap != -1 && ftruncate(swap, PAGES * PAGE) == 0 && sigaction(SIGSEGV, &action, NULL) == 0);
    return pool;
}

unsigned get_num_loads(void)
{
    return loads;
}
