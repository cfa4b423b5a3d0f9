/* restricted WHO LACKS COMMAND...: runs a command as on a more restricted system.
 *
 * WHO is "self" or "nobody". LACKS has the letter n if namespaces are to be refused, as Docker refuses
 * them, and l if Landlock is to be missing. */
#include <errno.h>
#include <grp.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NOBODY = 65534, LANDLOCK_CREATE_RULESET = 444 };

static int refuse(unsigned call, unsigned error)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
    };
    struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter);
}

int main(int argc, char **argv)
{
    int failed = argc < 4;
    if (!failed && strcmp(argv[1], "nobody") == 0)
        failed = setgroups(0, NULL) || setgid(NOBODY) || setuid(NOBODY);
    if (!failed && strchr(argv[2], 'n'))
        failed = refuse(SYS_unshare, EPERM);
    if (!failed && strchr(argv[2], 'l'))
        failed = refuse(LANDLOCK_CREATE_RULESET, ENOSYS);
    if (!failed)
        execvp(argv[3], argv + 3);
    perror("restricted");
    return 99;
}
