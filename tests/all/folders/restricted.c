/* restricted WHO LACKS COMMAND...: runs a command as on a more restricted system.
 *
 * WHO is "self" or "nobody". LACKS has the letter n if namespaces are to be refused, as Docker refuses
 * them, and l if Landlock is to be missing. */
#include "../../old_machine/refuse.h"

#include <errno.h>
#include <grp.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NOBODY = 65534, LANDLOCK_CREATE_RULESET = 444 };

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
