/* Exits with 0 if the kernel gives a page fault's error code, and with 3 if it leaves that empty. */
#include <signal.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

static void on_fault(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info;
    _exit(((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] ? 0 : 3);
}

int main(void)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    volatile char *page = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page != MAP_FAILED && sigaction(SIGSEGV, &action, NULL) == 0)
        *page = 1;
    return 1;
}
