/* chains again|replaced|unmasked: handlers that the host puts in front of ours. */
#include "hosts.h"

#include <sys/time.h>

static struct sigaction behind;
static volatile int reports, ticks;
static char *vm;

static void last_resort(int signal)
{
    _exit(signal == SIGSEGV && reports <= 1 ? 42 : 1);
}

static void reporter(int signal, siginfo_t *info, void *context)
{
    EXPECT(!info->si_addr ? ++reports < 5 : 1);
    behind.sa_sigaction(signal, info, context);
}

/* As a tail call, which leaves the stack as the kernel made it. */
__attribute__((optimize("O2"))) static void relay(int signal, siginfo_t *info, void *context)
{
    behind.sa_sigaction(signal, info, context);
}

static void on_tick(int signal)
{
    poke(vm + (4 + ticks++ % 4) * PAGE, (char)signal);
}

int main(int argc, char **argv)
{
    struct sigaction front = {.sa_sigaction = IS("unmasked") ? relay : reporter, .sa_flags = SA_SIGINFO | SA_NODEFER};
    vm = map_pages(8), row_limit = 1L << 30;
    EXPECT(signal(SIGSEGV, last_resort) != SIG_ERR);
    mm_init(vm, 8 * PAGE, 2, PAGE, 1);
    EXPECT(sigaction(SIGSEGV, &front, &behind) == 0);
    if (IS("unmasked")) {
        EXPECT(signal(SIGALRM, on_tick) != SIG_ERR && setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL) == 0);
        while (ticks < 1000)
            stamp(vm, 4, 1);
    }
    for (int round = 0; round < 40 && IS("again"); round++) {
        mm_init(vm, 8 * PAGE, 2, PAGE, 1);
        stamp(vm, 8, 1);
    }
    for (int round = 0; round < 40 && IS("replaced"); round++) {
        EXPECT(signal(SIGSEGV, last_resort) != SIG_ERR);
        char *memory = region(8, 2);
        stamp(memory, 8, 1);
        expect_stamp(memory, 8, 1);
    }
    char *volatile nowhere = NULL;
    poke(nowhere, 1);
}
