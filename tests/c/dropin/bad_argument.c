/* bad_argument VM VM_SIZE N_FRAMES PAGE_SIZE POLICY: mm_init must not return. */
#include "host.h"

#include <fcntl.h>

int main(int argc, char **argv)
{
    EXPECT(argc == 6);
    char *vm = map_pages(16);
    if (strcmp(argv[1], "null") == 0)
        vm = NULL;
    if (strcmp(argv[1], "misaligned") == 0)
        vm += 8;
    if (strcmp(argv[1], "hole") == 0)
        EXPECT(munmap(vm + 7 * PAGE, PAGE) == 0);
    if (strcmp(argv[1], "read-only") == 0)
        EXPECT(mmap(vm, PAGE, PROT_READ, MAP_SHARED | MAP_FIXED, open(argv[0], O_RDONLY), 0) == vm);
    mm_init(vm, atoi(argv[2]), atoi(argv[3]), atoi(argv[4]), atoi(argv[5]));
    return 0;
}
