/* refuse_clone3 COMMAND [ARGUMENT...]
 *
 * Runs a command for which, as under Docker before 20.10.10, the clone3 system call fails with EPERM.
 * glibc falls back on the older call only after ENOSYS, so it can start no thread. */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { CLONE3 = 435, FAILED = 125 };

static int fail(const char *what)
{
    perror(what);
    return FAILED;
}

int main(int argc, char **argv)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        /* For clone3, skip the next step. */
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, CLONE3, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
    };
    struct sock_fprog filter = {.len = sizeof steps / sizeof *steps, .filter = steps};

    if (argc < 2) {
        fputs("usage: refuse_clone3 COMMAND [ARGUMENT...]\n", stderr);
        return FAILED;
    }
    if (prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) != 0)
        return fail("PR_SET_NO_NEW_PRIVS");
    if (prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &filter) != 0)
        return fail("PR_SET_SECCOMP");
    /* Without the filter, these arguments would give EINVAL. */
    if (syscall(CLONE3, NULL, 0L) != -1 || errno != EPERM)
        return fail("clone3 is not refused");
    execvp(argv[1], argv + 1);
    return fail(argv[1]);
}
