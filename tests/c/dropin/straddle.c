/* One load or store across a page boundary. */
#include "host.h"

static void store(char *at, long value)
{
    __asm__ volatile("movq %1, (%0)" : : "r"(at), "r"(value) : "memory");
}

static long load(char *at)
{
    long value;
    __asm__ volatile("movq (%1), %0" : "=r"(value) : "r"(at) : "memory");
    return value;
}

static int rows_for(int page)
{
    int count = 0;
    for (long i = 0; i < row_count; i++)
        count += rows[i].virt_page == page;
    return count;
}

int main(void)
{
    char *vm = map_pages(8), *edge = vm + PAGE - 4;
    sigset_t trap, after;
    sigemptyset(&trap);
    sigaddset(&trap, SIGTRAP);
    EXPECT(sigprocmask(SIG_SETMASK, &trap, NULL) == 0);

    for (int policy = 1; policy <= 2; policy++) {
        row_count = 0;
        mm_init(vm, 8 * PAGE, 1, PAGE, policy);
        store(edge, 0x1122334455667788 + policy);
        EXPECT(row_count == 2 && rows_for(0) == 1 && rows_for(1) == 1);
        int evicted = rows[0].virt_page, resident = rows[1].virt_page;
        EXPECT(rows[1].fault_type == 1 && rows[1].evicted_page == evicted && rows[1].write_back == 1);

        /* Tracking is exact again at once. */
        poke(vm + resident * PAGE + 64, 1);
        EXPECT(row_count == 2);
        peek(vm + evicted * PAGE + 64);
        EXPECT(row_count == 3 && row_is(2, 0, evicted, resident, 1, 64));
        for (int i = 0; i < 50; i++)
            EXPECT(load(edge) == 0x1122334455667788 + policy);

        /* With two frames, the second page can evict the first, or sweep away its R bit. */
        for (int history = 0; history < 256; history++) {
            mm_init(vm, 8 * PAGE, 2, PAGE, policy);
            for (int step = 0; step < 4; step++)
                poke(vm + (history >> 2 * step & 3) * PAGE + 64, 1);
            row_count = 0;
            store(edge, history);
            EXPECT(rows_for(0) <= 1 && rows_for(1) <= 1 && load(edge) == history);
        }
    }

    struct sigaction action;
    EXPECT(sigaction(SIGTRAP, NULL, &action) == 0 && action.sa_handler == SIG_DFL);
    EXPECT(sigprocmask(SIG_SETMASK, NULL, &after) == 0 && sigismember(&after, SIGTRAP) && !sigismember(&after, SIGINT));
}
