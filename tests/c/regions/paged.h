/* What the tests of pagelab.h share. */
#include "../expect.h"
#include "pagelab.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE = 4096, WORDS = PAGE / sizeof(long) };

static pagelab_error error;

static inline pagelab_region *create(size_t pages, size_t frames, const char *policy)
{
    pagelab_region *region = pagelab_create(pages * PAGE, frames, policy, NULL, &error);
    EXPECT(region || !fputs(error.message, stderr));
    return region;
}

static inline pagelab_counters counters(const pagelab_region *region)
{
    pagelab_counters now;
    EXPECT(pagelab_get_counters(region, &now, &error) == 0);
    return now;
}

/* Random reads and writes to the region and to a copy in ordinary memory, then a checksum of both. */
static inline void exercise(void *base, size_t pages, long accesses)
{
    volatile unsigned long *paged = base;
    unsigned long *copy = calloc(pages, PAGE), random = 99, ours = 0, theirs = 0;
    for (long i = 0; i < accesses; i++) {
        size_t word = next_random(&random) % pages * WORDS + next_random(&random) % 8 * 73;
        if (next_random(&random) % 2)
            paged[word] = copy[word] = next_random(&random);
        else
            EXPECT(paged[word] == copy[word]);
    }
    for (size_t word = 0; word < pages * WORDS; word++)
        ours = ours * 31 + paged[word], theirs = theirs * 31 + copy[word];
    EXPECT(ours == theirs && ours != 0);
    free(copy);
}
