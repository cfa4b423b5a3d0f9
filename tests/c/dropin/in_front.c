/* in_front count|silent|no-write: sits between the kernel and our handler. It counts the signals, or
 * plays a kernel that leaves out the error code or its write bit. */
#include "host.h"

#include <ucontext.h>

static struct sigaction ours;
static long signals, keep = -1;

static void handler(int signal, siginfo_t *info, void *context)
{
    signals++;
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] &= keep;
    info->si_code = keep == 0 ? SEGV_MAPERR : info->si_code; /* as gVisor */
    ours.sa_sigaction(signal, info, context);
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    keep = strcmp(argv[1], "silent") == 0 ? 0 : strcmp(argv[1], "no-write") == 0 ? ~2 : -1;
    char *vm = map_pages(16);
    unsigned long random = 7;
    for (int policy = 1; policy <= 2; policy++) {
        mm_init(vm, 16 * PAGE, 5, PAGE, policy);
        EXPECT(sigaction(SIGSEGV, NULL, &ours) == 0);
        struct sigaction action = ours;
        action.sa_sigaction = handler;
        EXPECT(sigaction(SIGSEGV, &action, NULL) == 0);
        for (int i = 0; i < 2000; i++) {
            char *at = vm + next_random(&random) % (8 * PAGE);
            next_random(&random) % 3 ? (void)peek(at) : poke(at, 1);
        }
        EXPECT(signals > 500 && signals == row_count);
        EXPECT(sigaction(SIGSEGV, &ours, NULL) == 0);
    }
}
