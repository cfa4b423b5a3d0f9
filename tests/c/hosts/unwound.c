/* unwound crash|logger: a stack trace, taken in a crash handler behind ours or in the logger, goes
 * through our frames to the faulting instruction and its callers. With -DLIBUNWIND it is taken by
 * that library, and otherwise by libc. */
#include "hosts.h"

#ifdef LIBUNWIND
#include <libunwind.h>
#define backtrace unw_backtrace
#else
#include <execinfo.h>
#endif

static void *volatile caller;

static void look_for_caller(void)
{
    void *frames[64];
    int count = backtrace(frames, 64);
    for (int i = 0; i < count; i++)
        if (frames[i] == caller)
            _exit(0);
    _exit(1);
}

static void on_crash(int signal)
{
    (void)signal;
    look_for_caller();
}

__attribute__((noinline)) static void touch(char *address)
{
    caller = __builtin_return_address(0);
    poke(address, 1);
}

int main(int argc, char **argv)
{
    char *vm = map_pages(2);
    EXPECT(signal(SIGSEGV, on_crash) != SIG_ERR && mprotect(vm + PAGE, PAGE, PROT_NONE) == 0);
    while_logging = look_for_caller;
    mm_init(vm, PAGE, 1, PAGE, 1);
    touch(IS("crash") ? vm + PAGE : vm);
    return 1;
}
