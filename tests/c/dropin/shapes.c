/* Large pages, spare frames, the largest region, and a second mm_init. */
#include "host.h"

#include <limits.h>

int main(void)
{
    char *first = map_pages(16), *second = map_pages(16);
    mm_init(first, 16 * PAGE, 1, 4 * PAGE, 1);
    poke(first + 5 * PAGE, 1);
    poke(first + 7 * PAGE, 1);
    peek(first + 15 * PAGE + 3);
    EXPECT(row_count == 2 && row_is(0, 1, 1, -1, 0, PAGE) && row_is(1, 0, 3, 1, 1, 3 * PAGE + 3));

    row_count = 0;
    mm_init(second, 16 * PAGE, INT_MAX, PAGE, 2);
    memset(first, 9, 16 * PAGE);
    for (int page = 15; page >= 0; page--) {
        peek(second + page * PAGE);
        EXPECT(row_is(15 - page, 0, page, -1, 0, (15 - page) * PAGE));
    }
    mm_init(second, 16 * PAGE, 2, PAGE, 1);
    peek(second + 15 * PAGE);
    EXPECT(row_count == 17 && row_is(16, 0, 15, -1, 0, 0));

    int pages = INT_MAX / PAGE;
    char *largest = map_pages(pages);
    mm_init(largest, pages * PAGE, INT_MAX, PAGE, 2);
    poke(largest + (size_t)pages * PAGE - 1, 1);
    EXPECT(row_count == 18 && row_is(17, 1, pages - 1, -1, 0, PAGE - 1));
}
