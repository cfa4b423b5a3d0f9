/* Every signal is blocked before the region and its threads are made. */
#include "hosts.h"

static void *work(void *memory)
{
    stamp(memory, 8, 1);
    return NULL;
}

int main(int argc, char **argv)
{
    sigset_t all;
    sigfillset(&all);
    EXPECT(sigprocmask(SIG_BLOCK, &all, NULL) == 0);
    char *memory = IS("swap") ? region(8, 2) : map_pages(8);
    if (!IS("swap"))
        mm_init(memory, 8 * PAGE, 2, PAGE, 1);
    EXPECT(pthread_join(start_thread(work, memory), NULL) == 0);
    expect_stamp(memory, 8, 1);
    EXPECT(sigprocmask(SIG_BLOCK, NULL, &all) == 0 && sigismember(&all, SIGINT) && sigismember(&all, SIGBUS));
}
