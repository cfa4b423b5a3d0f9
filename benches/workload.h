/* What the C benchmarks share. */
#include "../tests/c/expect.h"

#include <time.h>

static inline double seconds(void)
{
    struct timespec now;
    EXPECT(clock_gettime(CLOCK_MONOTONIC, &now) == 0);
    return now.tv_sec + now.tv_nsec / 1e9;
}

/* Seeded accesses to uniformly random places, 30% of them writes. Returns a sum of what was read. */
static inline unsigned long random_accesses(volatile unsigned char *start, size_t pages, long count)
{
    unsigned long random = 88172645463325252, sum = 0;
    for (long i = 0; i < count; i++) {
        size_t page = next_random(&random) % pages, offset = next_random(&random) % 64 * 64;
        if (next_random(&random) % 10 < 3)
            start[page * 4096 + offset] = (unsigned char)i;
        else
            sum = sum * 31 + start[page * 4096 + offset];
    }
    return sum;
}
