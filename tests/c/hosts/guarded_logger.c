/* The logger takes a mutex that the host's fork handlers take too, and the child's handler waits
 * for a new thread that uses the region. */
#include "hosts.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static char *logged, *swapped;
static volatile int done;

static void lock(void)
{
    EXPECT(pthread_mutex_lock(&mutex) == 0);
}

static void unlock(void)
{
    EXPECT(pthread_mutex_unlock(&mutex) == 0);
}

static void lock_and_unlock(void)
{
    lock();
    unlock();
}

static void *check_swapped(void *unused)
{
    expect_stamp(swapped, 8, 1);
    return unused;
}

static void restart_worker(void)
{
    EXPECT(pthread_join(start_thread(check_swapped, NULL), NULL) == 0);
}

static void register_handler(void)
{
    EXPECT(pthread_atfork(NULL, NULL, restart_worker) == 0);
}

BEFORE_THE_PAGER(register_handler);

static void *churn(void *unused)
{
    while (!done)
        stamp(logged, 8, 1);
    return unused;
}

int main(void)
{
    logged = map_pages(8);
    row_limit = 1L << 40;
    while_logging = lock_and_unlock;
    mm_init(logged, 8 * PAGE, 2, PAGE, 1);
    swapped = region(8, 2);
    stamp(logged, 8, 1);
    stamp(swapped, 8, 1);
    EXPECT(pthread_atfork(lock, unlock, unlock) == 0);
    pthread_t worker = start_thread(churn, NULL);
    for (int i = 0; i < 30; i++) {
        pid_t child = fork();
        if (child == 0) {
            expect_stamp(logged, 8, 1);
            _exit(0);
        }
        expect_child_success(child);
    }
    done = 1;
    EXPECT(pthread_join(worker, NULL) == 0);
}
