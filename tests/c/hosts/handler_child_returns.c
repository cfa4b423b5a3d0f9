/* A signal handler forks at each instruction of a fork's end, and its child returns into that fork.
 * That child's own forks must still end, which shows in evicted pages leaving memory. */
#include "hosts.h"

#include <ucontext.h>

enum { PAGES = 8, FRAMES = 2 };

static volatile int step_this_fork, in_handlers_child, children;

static void on_step(int signal, siginfo_t *info, void *raw)
{
    ucontext_t *context = raw;
    (void)signal, (void)info;
    /* Once the pager has blocked signals, no ordinary handler could run. */
    if (!sigismember(&context->uc_sigmask, SIGCHLD)) {
        pid_t child = fork();
        if (child != 0) {
            expect_child_success(child);
            children++;
            return;
        }
        in_handlers_child = 1;
    }
    context->uc_mcontext.gregs[REG_EFL] &= ~TRAP_FLAG;
}

/* This runs just before the pager's own handler. */
static void in_parent(void)
{
    int step = step_this_fork;
    step_this_fork = 0;
    single_step(step);
}

static void register_handler(void)
{
    EXPECT(pthread_atfork(NULL, in_parent, NULL) == 0);
}

BEFORE_THE_PAGER(register_handler);

int main(void)
{
#if defined __GLIBC__ && __GLIBC_MINOR__ < 28
    /* In glibc 2.17 this hangs in libc's own list of fork handlers, which 2.28 replaced. */
    puts("old glibc");
    return 0;
#endif
    struct sigaction action = {.sa_sigaction = on_step, .sa_flags = SA_SIGINFO};
    EXPECT(sigaction(SIGTRAP, &action, NULL) == 0);
    char *memory = region(PAGES, FRAMES);
    step_this_fork = 1;
    if (fork() == 0)
        _exit(0);
    EXPECT(in_handlers_child || children > 0);

    if (fork() == 0)
        _exit(0);
    stamp(memory, PAGES, 1);
    EXPECT(!mincore_works() || pages_in_memory(memory, PAGES) == FRAMES);
}
