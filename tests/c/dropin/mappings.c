/* mappings HOST_MAPPINGS: more isolated pages than the kernel allows, beside a host with mappings of
 * its own, and again in a forked child. */
#include "host.h"

enum { PAGES = 140000 };

static void take_mappings(int count)
{
    char *area = map_pages(count + 1);
    for (int page = 1; page < count; page += 2)
        EXPECT(mprotect(area + (size_t)page * PAGE, PAGE, PROT_NONE) == 0);
}

static void touch_even_pages(char *vm, int rows_each)
{
    for (long i = 0; i < PAGES / 2; i++) {
        long before = row_count;
        poke(vm + i * 7919 % (PAGES / 2) * 2 * PAGE, 1);
        EXPECT(row_count == before + rows_each);
    }
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    int crowded = atoi(argv[1]);
    take_mappings(crowded);
    char *vm = map_pages(PAGES);
    row_limit = PAGES;
    status_kib("VmSize: %ld"); /* the first call starts the heap */
    long before = status_kib("VmSize: %ld");
    mm_init(vm, PAGES * PAGE, PAGES, PAGE, 1);
    EXPECT((status_kib("VmSize: %ld") - before) * 1024 <= 32L * PAGES);

    touch_even_pages(vm, 1);
    pid_t child = fork();
    if (child == 0)
        touch_even_pages(vm, 0);
    else
        expect_child_success(child);
    take_mappings(crowded ? 1000 : 30000);
}
