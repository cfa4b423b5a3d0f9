/* Whether the process has only ever had one thread. glibc says so from 2.32 on; the reference is weak
 * so that older ones link too, and are taken to have threads. */
#include <stdbool.h>

extern char __libc_single_threaded __attribute__((weak));

bool pagelab_single_threaded(void)
{
    return &__libc_single_threaded && __libc_single_threaded;
}
