/* A handler in front of the pager's, which plays a kernel that gives no error code. */
#include "host.h"

#include <ucontext.h>

static struct sigaction pagers_action;

static void without_error_code(int signal, siginfo_t *info, void *context)
{
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] = 0;
    info->si_code = SEGV_MAPERR;
    pagers_action.sa_sigaction(signal, info, context);
}

/* As mm_init, and then puts that handler in front if `hides`. */
static inline void start(char *vm, int size, int frames, int policy, int hides)
{
    mm_init(vm, size, frames, PAGE, policy);
    EXPECT(sigaction(SIGSEGV, NULL, &pagers_action) == 0);
    struct sigaction action = pagers_action;
    action.sa_sigaction = without_error_code;
    EXPECT(!hides || sigaction(SIGSEGV, &action, NULL) == 0);
    row_count = 0;
}

static inline void finish(void)
{
    EXPECT(sigaction(SIGSEGV, &pagers_action, NULL) == 0);
    mm_finish();
}
