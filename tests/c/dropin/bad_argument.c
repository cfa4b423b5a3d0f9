/* bad_argument VM VM_SIZE N_FRAMES PAGE_SIZE POLICY: mm_init must not return. */
#include "host.h"

#include <fcntl.h>

/* Unmaps the pages, and fills every gap that the kernel would use before them. So whatever is mapped
 * next, by the pager too, lands there. */
static void make_hole(char *start, int pages)
{
    EXPECT(munmap(start, pages * PAGE) == 0);
    char *next;
    do
        next = map_pages(1);
    while (next < start || next >= start + pages * PAGE);
    EXPECT(munmap(next, PAGE) == 0);
}

int main(int argc, char **argv)
{
    EXPECT(argc == 6);
    char *vm = map_pages(16);
    if (strcmp(argv[1], "null") == 0)
        vm = NULL;
    if (strcmp(argv[1], "misaligned") == 0)
        vm += 8;
    if (strcmp(argv[1], "hole") == 0)
        make_hole(vm + 7 * PAGE, 1);
    if (strcmp(argv[1], "freed") == 0)
        make_hole(vm, 4);
    if (strcmp(argv[1], "read-only") == 0)
        EXPECT(mmap(vm, PAGE, PROT_READ, MAP_SHARED | MAP_FIXED, open(argv[0], O_RDONLY), 0) == vm);
    mm_init(vm, atoi(argv[2]), atoi(argv[3]), atoi(argv[4]), atoi(argv[5]));
    return 0;
}
