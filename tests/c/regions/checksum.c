/* checksum POLICY: two regions at once, each 16 times its frames, and copies between them. */
#include "paged.h"

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    pagelab_region *large = create(256, 16, argv[1]), *small = create(16, 1, argv[1]);
    char *from = pagelab_base(large), *to = pagelab_base(small), expected[5 * PAGE];
    exercise(from, 256, 8000);
    exercise(to, 16, 500);

    /* With one frame, these hold evicted pages open. */
    memcpy(expected, from + 100, sizeof expected);
    memcpy(to + 8 * PAGE + 7, from + 100, sizeof expected);
    char *destination = to + 3, *source = to + 8 * PAGE + 7;
    size_t count = sizeof expected;
    __asm__ volatile("rep movsb" : "+D"(destination), "+S"(source), "+c"(count) : : "memory");
    pagelab_destroy(large);
    EXPECT(memcmp(to + 3, expected, sizeof expected) == 0);
}
