/* Behind a small alternate stack, a logger has room and can fault, and the host's overflow handler still runs. */
#include "hosts.h"

#include <sys/auxv.h>

#ifndef AT_MINSIGSTKSZ
#define AT_MINSIGSTKSZ 51 /* The kernel's number, which old headers lack. */
#endif

static char *guarded;

static void on_segv(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    if (info->si_addr != guarded)
        _exit(row_count == 40 ? 42 : 1);
    EXPECT(mprotect(guarded, PAGE, PROT_READ | PROT_WRITE) == 0);
}

static void use_much_stack(void)
{
    char text[300000];
    EXPECT(snprintf(text, sizeof text, "%200000f", 1.0) == 200000 && mprotect(guarded, PAGE, PROT_NONE) == 0);
    poke(guarded, text[0]);
}

static long descend(volatile long *depth)
{
    volatile long deeper[100] = {*depth + 1};
    return *depth < 0 ? 0 : descend(deeper) + deeper[0];
}

int main(void)
{
    size_t size = (getauxval(AT_MINSIGSTKSZ) ? getauxval(AT_MINSIGSTKSZ) : 4096) + 4096;
    char *stack = map_pages(8), *vm = map_pages(8);
    struct sigaction action = {.sa_sigaction = on_segv, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    EXPECT(mprotect(stack, PAGE, PROT_NONE) == 0 && sigaltstack(&(stack_t){stack + PAGE, 0, size}, NULL) == 0);
    EXPECT(sigaction(SIGSEGV, &action, NULL) == 0);
    limit(RLIMIT_STACK, 8 << 20);
    guarded = map_pages(1);
    while_logging = use_much_stack;
    mm_init(vm, 8 * PAGE, 2, PAGE, 1);
    for (char mark = 0; mark < 5; mark++)
        stamp(vm, 8, mark);
    return (int)descend(&(long){0});
}
