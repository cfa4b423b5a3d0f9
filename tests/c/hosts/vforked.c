/* vforked read|write [threaded]: a vfork child is stopped in the middle of a fault, as it needs the
 * swap file to load a page or to save one. Its parent, whose memory that was, goes on. */
#include "hosts.h"

static char *memory;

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
