/* vforked read|write [threaded]: a vfork child is stopped in the middle of a fault, as it needs the
 * swap file to load a page or to save one. Its parent, whose memory that was, goes on. */
#include "hosts.h"
#include <sys/syscall.h>

static char *memory, *main_stack;

/* The child has given up the lock by now, so another thread may be on the pager's stack. */
void _exit(int status)
{
    long distance = labs(main_stack - (char *)__builtin_frame_address(0));
    for (;;)
        syscall(SYS_exit_group, status == 2 && distance > 1 << 20 ? 3 : status);
}

static void *check(void *unused)
{
    expect_stamp(memory, 16, 1);
    return unused;
}

static void lose_child(void)
{
    int status;
    pid_t child = vfork();
    if (child == 0)
        _exit(peek(memory));
    EXPECT(waitpid(child, &status, 0) == child && WEXITSTATUS(status) == 2);
}

int main(int argc, char **argv)
{
    int cancel_state;
    main_stack = __builtin_frame_address(0);
    if (argc > 2)
        EXPECT(pthread_join(start_thread(idle, NULL), NULL) == 0);
    memory = region(16, 2);
    stamp(memory, 16, 1);
    if (IS("read"))
        check(NULL);
    lose_child();
    EXPECT(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &cancel_state) == 0);
    EXPECT(cancel_state == PTHREAD_CANCEL_ENABLE);
    check(NULL);
    lose_child();
    EXPECT(pthread_join(start_thread(check, NULL), NULL) == 0);
}
