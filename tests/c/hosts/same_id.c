/* same_id fork|early|raw: a child in a new PID namespace has its parent's id, which is 1. It gets a
 * copy of the region. One that fork did not make is stopped, and so is one that needs the swap file
 * in a fork handler before the pager's. The parent's pages stay whole.
 * The status is 77 if namespaces are forbidden. */
#include "hosts.h"

#include <sched.h>
#include <sys/syscall.h>

static char *memory;
static int writes_early;

static void overwrite(void)
{
    EXPECT(getpid() == 1);
    expect_stamp(memory, 16, 1);
    stamp(memory, 16, 2);
    expect_stamp(memory, 16, 2);
}

static void in_child(void)
{
    if (writes_early) {
        overwrite();
        _exit(0);
    }
}

static void register_handler(void)
{
    EXPECT(pthread_atfork(NULL, NULL, in_child) == 0);
}

BEFORE_THE_PAGER(register_handler);

int main(int argc, char **argv)
{
    int status;
    if (unshare(CLONE_NEWPID) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWPID) != 0)
        return 77;
    pid_t parent = fork();
    if (parent != 0) {
        expect_child_success(parent);
        return 0;
    }
    memory = region(16, 2);
    stamp(memory, 16, 1);
    writes_early = IS("early");
    EXPECT(getpid() == 1 && unshare(CLONE_NEWPID) == 0);
    pid_t child = IS("raw") ? (pid_t)syscall(SYS_fork) : fork();
    if (child == 0) {
        overwrite();
        _exit(0);
    }
    EXPECT(waitpid(child, &status, 0) == child && WIFEXITED(status));
    expect_stamp(memory, 16, 1);
    EXPECT(WEXITSTATUS(status) == (IS("fork") ? 0 : 2));
}
