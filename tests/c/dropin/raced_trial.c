/* Another thread's write opens a page while a store to it is on trial. The store is done once, and is
 * not logged as a read.
 *
 * The handler in front holds the storing thread at the start of its step, and again at its end. */
#include "hidden.h"

#include <pthread.h>
#include <semaphore.h>

static char *vm;
static sem_t paused, resumed;
static struct sigaction pagers_trap;
static __thread int pauses;

static void pause_if_due(void)
{
    if (pauses-- > 0)
        EXPECT(sem_post(&paused) == 0 && sem_wait(&resumed) == 0);
}

static void on_trap(int signal, siginfo_t *info, void *context)
{
    pause_if_due();
    pagers_trap.sa_sigaction(signal, info, context);
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    without_error_code(signal, info, context);
    pause_if_due();
}

static void *store(void *unused)
{
    pauses = 2;
    __asm__ volatile("stc; setc (%0)" : : "r"(vm) : "memory", "cc");
    return unused;
}

int main(void)
{
    pthread_t storing;
    vm = map_pages(1);
    EXPECT(sem_init(&paused, 0, 0) == 0 && sem_init(&resumed, 0, 0) == 0);
    start(vm, PAGE, 1, 1, 0);
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    EXPECT(sigaction(SIGSEGV, &action, NULL) == 0);

    EXPECT(pthread_create(&storing, NULL, store, NULL) == 0 && sem_wait(&paused) == 0);
    poke(vm, 5);
    action.sa_sigaction = on_trap;
    EXPECT(sigaction(SIGTRAP, &action, &pagers_trap) == 0);
    EXPECT(sem_post(&resumed) == 0 && sem_wait(&paused) == 0);
    EXPECT(peek(vm) == 1);
    poke(vm, 7);
    EXPECT(sem_post(&resumed) == 0 && pthread_join(storing, NULL) == 0);
    EXPECT(peek(vm) == 7 && row_count == 1 && row_is(0, 1, 0, -1, 0, 0));
}
