/* floor COUNT: prints the seconds taken by COUNT bare SIGSEGV round trips. */
#include "workload.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

static void skip_the_load(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info;
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP] += 2;
}

int main(int argc, char **argv)
{
    struct sigaction action = {.sa_sigaction = skip_the_load, .sa_flags = SA_SIGINFO};
    char *closed = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(argc == 2 && closed != MAP_FAILED && sigaction(SIGSEGV, &action, NULL) == 0);
    double start = seconds();
    for (long left = atol(argv[1]); left > 0; left--)
        __asm__ volatile("movb (%%rax), %%cl" : : "a"(closed) : "rcx"); /* two bytes long */
    printf("%f\n", seconds() - start);
}
