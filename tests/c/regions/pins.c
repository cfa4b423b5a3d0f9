/* pins POLICY: system calls work on pinned pages, whatever else is going on. */
#include "paged.h"

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    pagelab_region *region = create(64, 4, argv[1]);
    char *base = pagelab_base(region), *buffer = base + 60 * PAGE + 100, sent[2 * PAGE];
    int ends[2];
    memset(sent, 'x', sizeof sent);
    EXPECT(pipe(ends) == 0 && write(ends[1], sent, sizeof sent) == sizeof sent);

    EXPECT(pagelab_pin(region, buffer, sizeof sent, &error) == 0 && pagelab_pin(region, buffer, 1, &error) == 0);
    EXPECT(pagelab_pin(region, base, 1, &error) == -1 && strstr(error.message, "pin 4 pages, and at most 3"));
    exercise(base, 16, 300);
    EXPECT(read(ends[0], buffer, sizeof sent) == sizeof sent);
    EXPECT(pagelab_unpin(region, buffer, 4 * PAGE - 100, &error) == -1 && strstr(error.message, "page 63 is not pinned"));
    EXPECT(pagelab_unpin(region, buffer, sizeof sent, &error) == 0);

    exercise(base + 16 * PAGE, 16, 300);
    EXPECT(write(ends[1], buffer, 1) == 1 && pagelab_unpin(region, buffer, 1, &error) == 0);
    exercise(base + 32 * PAGE, 16, 300);
    EXPECT(memcmp(buffer, sent, sizeof sent) == 0);
    EXPECT(pagelab_pin(region, base - 1, 2, NULL) == -1 && pagelab_pin(region, base + 1, -1UL, NULL) == -1);
}
