/* sent_once frame|queued: a SIGSEGV with a kernel's code that no retry brings back must still kill. */
#include "hosts.h"

#include <sys/syscall.h>

static void unreachable(int signal)
{
    _exit(signal);
}

int main(int argc, char **argv)
{
    char *vm = map_pages(4), *closed = map_pages(16);
    mm_init(vm, 4 * PAGE, 2, PAGE, 1);
    stamp(vm, 4, 1);
    if (IS("queued"))
        syscall(SYS_rt_tgsigqueueinfo, getpid(), getpid(), SIGSEGV, &(siginfo_t){.si_signo = SIGSEGV, .si_code = SEGV_MAPERR});
    if (IS("frame")) {
        /* The kernel cannot write this signal's frame, and sends SIGSEGV in its place. */
        EXPECT(mprotect(closed, 16 * PAGE, PROT_NONE) == 0 && sigaltstack(&(stack_t){closed, 0, 16 * PAGE}, NULL) == 0);
        EXPECT(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = unreachable, .sa_flags = SA_ONSTACK}, NULL) == 0);
        raise(SIGUSR1);
    }
}
