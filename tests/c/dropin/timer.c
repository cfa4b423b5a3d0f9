/* A timer's handler touches the region while the program is faulting. */
#include "host.h"

#include <sys/time.h>

static char *vm;
static volatile long ticks;

static void tick(int signal)
{
    (void)signal;
    ++*(volatile long *)(vm + 7 * PAGE + 64);
    ticks++;
}

int main(void)
{
    vm = map_pages(8);
    row_limit = 1L << 24;
    mm_init(vm, 8 * PAGE, 1, PAGE, 2);
    struct itimerval often = {{0, 200}, {0, 200}}, never = {{0, 0}, {0, 0}};
    EXPECT(signal(SIGALRM, tick) != SIG_ERR && setitimer(ITIMER_REAL, &often, NULL) == 0);
    long rounds = 0, stored;
    for (; ticks < 500; rounds++)
        __asm__ volatile("addq $1, (%0)" : : "r"(vm + 3 * PAGE - 1) : "memory", "cc");
    EXPECT(setitimer(ITIMER_REAL, &never, NULL) == 0);
    memcpy(&stored, vm + 3 * PAGE - 1, sizeof stored);
    EXPECT(stored == rounds && *(volatile long *)(vm + 7 * PAGE + 64) == ticks);
}
