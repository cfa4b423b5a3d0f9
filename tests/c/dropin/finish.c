/* mm_finish leaves ordinary memory, the earlier handler and no trace of our advice. */
#include "host.h"

static void earlier(int signal)
{
    _exit(signal);
}

int main(void)
{
    enum { PAGES = 512 };
    mm_finish();
    char *vm = map_pages(PAGES);
    row_limit = 1 << 20;
    EXPECT(signal(SIGSEGV, earlier) != SIG_ERR);
    int mappings = count_mappings();
    mm_init(vm, PAGES * PAGE, 40, PAGE, 2);
    for (int i = 0; i < 4 * PAGES; i++)
        poke(vm + i * 7 % PAGES * PAGE, 3);
    mm_finish();
    mm_finish();

    long logged = row_count;
    int ends[2];
    EXPECT(pipe(ends) == 0 && write(ends[1], vm, PAGE) == PAGE && read(ends[0], vm + PAGE, PAGE) == PAGE);
    for (int page = 0; page < PAGES; page++)
        EXPECT(peek(vm + page * PAGE) == 3);
    EXPECT(row_count == logged && count_mappings() <= mappings + 1);
    EXPECT(signal(SIGSEGV, SIG_DFL) == earlier);

    /* It may come from the logger, and after the region has been unmapped. */
    while_logging = mm_finish;
    mm_init(vm, PAGES * PAGE, 1, PAGE, 1);
    memset(vm, 0, PAGES * PAGE);
    EXPECT(row_count == logged + 1);
    mm_init(vm, PAGES * PAGE, 1, PAGE, 1);
    EXPECT(munmap(vm, PAGES * PAGE) == 0);
    mm_finish();
}
