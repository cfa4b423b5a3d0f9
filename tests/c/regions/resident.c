/* resident PAGES FRAMES: writes every page and reads it back, and checks that the process's peak memory
 * grew by no more than the frames, 32 bytes for each page and a megabyte. Prints that growth in KiB. */
#include "paged.h"

int main(int argc, char **argv)
{
    EXPECT(argc == 3);
    long pages = atol(argv[1]), frames = atol(argv[2]), before = status_kib("VmHWM: %ld");
    volatile long *words = pagelab_base(create(pages, frames, "clock"));
    for (long page = 0; page < pages; page++)
        words[page * WORDS + page % WORDS] = page + 1;
    for (long page = 0; page < pages; page++)
        EXPECT(words[page * WORDS + page % WORDS] == page + 1);
    long growth = status_kib("VmHWM: %ld") - before;
    printf("%ld\n", growth);
    EXPECT(growth > 0 && growth * 1024 <= frames * PAGE + 32 * pages + (1 << 20));
}
