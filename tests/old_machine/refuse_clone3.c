/* refuse_clone3 COMMAND [ARGUMENT...]
 *
 * Runs a command for which, as under Docker before 20.10.10, the clone3 system call fails with EPERM.
 * glibc falls back on the older call only after ENOSYS, so it can start no thread. */
#include "refuse.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

enum { FAILED = 125 };

static int fail(const char *what)
{
    perror(what);
    return FAILED;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: refuse_clone3 COMMAND [ARGUMENT...]\n", stderr);
        return FAILED;
    }
    if (refuse(CLONE3, EPERM))
        return fail("cannot refuse clone3");
    /* Without the filter, these arguments would give EINVAL. */
    if (syscall(CLONE3, NULL, 0L) != -1 || errno != EPERM)
        return fail("clone3 is not refused");
    execvp(argv[1], argv + 1);
    return fail(argv[1]);
}
