/* foreign outside|jump|raise|kill|freed default|plain|info|once: a SIGSEGV that is not ours. */
#include "host.h"

static char *vm, *outside;

static void plain_handler(int signal)
{
    sigset_t blocked;
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    EXPECT(sigismember(&blocked, SIGSEGV) && sigismember(&blocked, SIGUSR1) && !sigismember(&blocked, SIGUSR2));
    _exit(signal == SIGSEGV && row_count == 1 ? 42 : 1);
}

static void info_handler(int signal, siginfo_t *info, void *context)
{
    EXPECT(context && (info->si_code <= 0 || info->si_addr == outside || info->si_addr == vm));
    plain_handler(signal);
}

static void one_shot_handler(int signal)
{
    static int calls;
    EXPECT(signal == SIGSEGV && ++calls == 1);
}

static void forbid_logging(void)
{
    _exit(1);
}

int main(int argc, char **argv)
{
    EXPECT(argc == 3);
    struct sigaction action = {.sa_handler = SIG_DFL};
    sigaddset(&action.sa_mask, SIGUSR1);
    if (strcmp(argv[2], "plain") == 0)
        action.sa_handler = plain_handler;
    if (strcmp(argv[2], "info") == 0)
        action.sa_sigaction = info_handler, action.sa_flags = SA_SIGINFO;
    if (strcmp(argv[2], "once") == 0)
        action.sa_handler = one_shot_handler, action.sa_flags = SA_RESETHAND;
    EXPECT(sigaction(SIGSEGV, &action, NULL) == 0);

    vm = map_pages(5);
    outside = vm + 4 * PAGE;
    EXPECT(mprotect(outside, PAGE, PROT_NONE) == 0);
    mm_init(vm, 4 * PAGE, 2, PAGE, 1);
    mm_init(vm, 4 * PAGE, 2, PAGE, 2);
    peek(vm + PAGE);
    while_logging = forbid_logging;

    if (strcmp(argv[1], "outside") == 0)
        poke(outside, 1);
    if (strcmp(argv[1], "jump") == 0)
        ((void (*)(void))vm)();
    if (strcmp(argv[1], "raise") == 0)
        raise(SIGSEGV);
    if (strcmp(argv[1], "kill") == 0)
        kill(getpid(), SIGSEGV);
    if (strcmp(argv[1], "freed") == 0 && munmap(vm, 4 * PAGE) == 0)
        peek(vm);
    return 0;
}
