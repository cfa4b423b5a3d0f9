/* A small region takes no needless signal while a large one keeps running into the limit on mappings. */
#include "paged.h"

enum { SMALL = 400, ISOLATED = 20000 };

int main(void)
{
    pagelab_region *region = create(SMALL, SMALL / 2, "fifo");
    volatile char *small = pagelab_base(region), *large = pagelab_base(create(2 * ISOLATED, ISOLATED, "fifo"));
    for (long i = 1; i < ISOLATED; i++) {
        (void)large[2 * i * PAGE];
        (void)small[i % SMALL * PAGE];
        (void)small[(i - 1) % SMALL * PAGE];
    }
    EXPECT(counters(region).faults == ISOLATED && counters(region).signals == ISOLATED);
}
