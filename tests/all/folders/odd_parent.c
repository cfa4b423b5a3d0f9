/* Runs a command as an unhelpful parent might: with some signals ignored and all blocked, and with
 * clone3 refused, as an older Docker refuses it. */
#include "../../old_machine/refuse.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    sigset_t all;
    sigfillset(&all);
    if (refuse(CLONE3, EPERM))
        perror("SKIPPED: clone3 cannot be refused");
    if (argc > 1 && signal(SIGHUP, SIG_IGN) != SIG_ERR && signal(SIGCHLD, SIG_IGN) != SIG_ERR &&
        signal(SIGUSR1, SIG_IGN) != SIG_ERR && sigprocmask(SIG_BLOCK, &all, NULL) == 0)
        execvp(argv[1], argv + 1);
    perror("odd_parent");
    return 99;
}
