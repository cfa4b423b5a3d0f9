/* peak COMMAND...: runs it with its output discarded, and prints its peak resident KiB. A child starts
 * with its parent's peak, so the parent has to be a small program. */
#include "../tests/c/expect.h"

#include <sys/resource.h>
#include <sys/wait.h>

int main(int argc, char **argv)
{
    struct rusage usage;
    int status;
    EXPECT(argc > 1);
    pid_t child = fork();
    if (child == 0)
        EXPECT(freopen("/dev/null", "w", stdout) && execvp(argv[1], argv + 1) != -1);
    EXPECT(wait4(child, &status, 0, &usage) == child && status == 0);
    printf("%ld\n", usage.ru_maxrss);
}
