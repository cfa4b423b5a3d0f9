/* limits data|mappings|pins: ulimit -d, pins at vm.max_map_count, and the cost of very many pins. */
#include "hosts.h"

#include <sys/syscall.h>

static long calls;

int mprotect(void *start, size_t len, int protection)
{
    calls++;
    return syscall(SYS_mprotect, start, len, protection);
}

int main(int argc, char **argv)
{
    if (IS("data")) {
        limit(RLIMIT_DATA, 16 << 20);
        char *memory = region(1 << 18, 8);
        stamp(memory, 100, 1);
        expect_stamp(memory, 100, 1);
        return 0;
    }
    pagelab_region *made = pagelab_create(60000L * PAGE, 30000, "fifo", NULL, &error);
    char *memory = pagelab_base(made), *block = memory + 50000L * PAGE;
    long pins = 0;
    EXPECT(pagelab_pin(made, block, 2000L * PAGE, &error) == 0);
    if (IS("mappings")) {
        enum { MOST = 1 << 21 };
        char *own = mmap(NULL, (size_t)MOST * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        long split = 0;
        while (split < MOST && mprotect(own + split * PAGE, PAGE, PROT_READ) == 0)
            split += 2;
        EXPECT(munmap(own, 400L * PAGE) == 0);
    }
    while (pins < 20000 && pagelab_pin(made, memory + 2 * pins * PAGE, 1, &error) == 0)
        pins++;
    if (IS("pins"))
        EXPECT(pins == 20000);
    if (IS("mappings") && pins < 20000) {
        EXPECT(pins > 100 && strstr(error.message, "vm.max_map_count"));
        EXPECT(pagelab_unpin(made, memory + 2 * pins * PAGE, 1, NULL) == -1);
        for (long page = 1; page < 1999; page += 2)
            pagelab_unpin(made, block + page * PAGE, 1, NULL);
    }
    for (long page = 0; page < 3000; page++)
        poke(memory + (41000 + 3 * page) * PAGE, 1);
    EXPECT(IS("mappings") || calls < 3 * (2000 + 20000 + 3000));
}
