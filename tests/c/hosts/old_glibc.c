/* Stands in for glibc 2.17 in a program that is linked without -pthread. The archive calls these
 * definitions in place of libc's. The pthread functions do nothing and return 0, and getpid and
 * raise go by the id that the process had at its start or its last fork(). */
#include "hosts.h"

#include <sys/syscall.h>

static pid_t remembered_id;

pthread_t pthread_self(void)
{
    return 0;
}

int pthread_setcancelstate(int state, int *earlier)
{
    (void)state, (void)earlier;
    return 0;
}

pid_t getpid(void)
{
    return remembered_id;
}

int raise(int signal)
{
    return (int)syscall(SYS_tgkill, remembered_id, remembered_id, signal);
}

static int status_of(pid_t child)
{
    int status;
    EXPECT(waitpid(child, &status, 0) == child);
    return status;
}

int main(void)
{
    remembered_id = (pid_t)syscall(SYS_getpid);
    char *logged = map_pages(8);
    mm_init(logged, 8 * PAGE, 1, PAGE, 1);
    stamp(logged, 8, 1);
    EXPECT(row_count == 8);
    /* This store needs two pages, so it is single-stepped. */
    *(volatile long *)(logged + PAGE - 4) = 1;
    EXPECT(row_count == 10);

    char *swapped = region(8, 2);
    stamp(swapped, 8, 1);
    pid_t child = fork();
    if (child == 0) {
        remembered_id = (pid_t)syscall(SYS_getpid);
        expect_stamp(swapped, 8, 1);
        stamp(swapped, 8, 2);
        _exit(0);
    }
    expect_child_success(child);

    /* A child that libc does not know of must not take its parent's swap file for its own. */
    child = (pid_t)syscall(SYS_fork);
    if (child == 0) {
        stamp(swapped, 8, 3);
        _exit(0);
    }
    EXPECT(WEXITSTATUS(status_of(child)) == 2);

    /* Nor may it pass a signal of its own on to its parent. */
    child = (pid_t)syscall(SYS_fork);
    if (child == 0) {
        limit(RLIMIT_CORE, 0);
        kill((pid_t)syscall(SYS_getpid), SIGSEGV);
        _exit(0);
    }
    EXPECT(WTERMSIG(status_of(child)) == SIGSEGV);
    expect_stamp(swapped, 8, 1);
}
