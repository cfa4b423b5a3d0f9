/* Threads that fault together, some across page boundaries, lose no write. */
#include "host.h"

#include <pthread.h>

enum { THREADS = 6, PAGES = 8, ROUNDS = 3000 };
static char *vm;

static void *work(void *argument)
{
    long me = (long)argument;
    unsigned long random = me + 1;
    for (int i = 0; i < ROUNDS; i++) {
        __atomic_fetch_add((long *)(vm + next_random(&random) % PAGES * PAGE + 64), 1, __ATOMIC_RELAXED);
        __asm__ volatile("addq $1000001, (%0)" : : "r"(vm + (me + 1) * PAGE - 2) : "memory", "cc");
    }
    return NULL;
}

/* The pause lets every other thread reach our handler, where it waits for this call to return. A fault
 * that the kernel has yet to deliver when the handler is restored could not be served. */
static void finish_under_them(void)
{
    if (row_count == 2000 && usleep(500000) == 0)
        mm_finish();
}

int main(void)
{
    row_limit = 100L * THREADS * ROUNDS;
    for (int run = 0; run < 4; run++) {
        pthread_t threads[THREADS];
        vm = map_pages(PAGES);
        row_count = 0;
        while_logging = run == 3 ? finish_under_them : NULL;
        mm_init(vm, PAGES * PAGE, run < 2 ? 1 : 3, PAGE, 1 + run % 2);
        for (long i = 0; i < THREADS; i++)
            EXPECT(pthread_create(&threads[i], NULL, work, (void *)i) == 0);
        for (int i = 0; i < THREADS; i++)
            EXPECT(pthread_join(threads[i], NULL) == 0);
        mm_finish();

        long total = 0, own;
        for (int page = 0; page < PAGES; page++)
            total += *(long *)(vm + page * PAGE + 64);
        EXPECT(total == THREADS * ROUNDS);
        for (int i = 0; i < THREADS; i++) {
            memcpy(&own, vm + (i + 1) * PAGE - 2, sizeof own);
            EXPECT(own == 1000001L * ROUNDS);
        }
    }
}
