/* Errors come back as messages, and nothing is left behind. */
#include "paged.h"

#include <signal.h>

static int refused(size_t size, size_t frames, const char *policy, const char *directory, const char *cause)
{
    return !pagelab_create(size, frames, policy, directory, &error) && strstr(error.message, cause);
}

int main(void)
{
    int lowest_free = dup(0);
    EXPECT(close(lowest_free) == 0);
    EXPECT(refused(0, 1, "fifo", NULL, "size is 0") && refused(-1UL, 1, "fifo", NULL, "4 TiB"));
    EXPECT(refused(PAGE, 0, "fifo", NULL, "frames is 0"));
    EXPECT(refused(PAGE, 1, "best", NULL, "'best' is unknown; choose from fifo,") && refused(PAGE, 1, NULL, NULL, "(null)"));
    EXPECT(refused(PAGE, 1, "opt", NULL, "know the future"));
    for (const char **name = (const char *[]){"lfu", "arc", "sieve", "s3-fifo", NULL}; *name; name++)
        EXPECT(refused(PAGE, 1, *name, NULL, "see every single access"));
    EXPECT(refused(PAGE, 1, "fifo", "/no/such", "No such file or directory, in '/no/such'"));

    pagelab_region *regions[64];
    for (int i = 0; i < 64; i++)
        regions[i] = create(1, 9, "lru");
    EXPECT(refused(PAGE, 1, "fifo", NULL, "at most 64 regions"));
    for (int i = 0; i < 64; i++)
        pagelab_destroy(regions[i]);
    pagelab_destroy(regions[0]);
    pagelab_destroy(NULL);
    EXPECT(!pagelab_base(regions[0]) && pagelab_pin(regions[0], NULL, 0, &error) == -1 && strstr(error.message, "destroyed"));
    EXPECT(pagelab_get_counters(NULL, &(pagelab_counters){0}, NULL) == -1);
    EXPECT(signal(SIGSEGV, SIG_DFL) == SIG_DFL && dup(0) == lowest_free);
}
