/* rep movs and memcpy between pages that do not fit in the frames together. */
#include "host.h"

enum { PAGES = 32, SIZE = PAGES * PAGE };
static char expected[SIZE];

static void rep_movs(char *to, char *from, size_t len, int wide)
{
    size_t count = wide ? len / 8 : len;
    if (wide)
        __asm__ volatile("rep movsq" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
    else
        __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
}

static int touches(size_t start, size_t len, size_t page)
{
    return page >= start / PAGE && page <= (start + len - 1) / PAGE;
}

static void copy(char *vm, int frames, int policy, size_t to, size_t from, size_t len, int how)
{
    for (int i = 0; i < SIZE; i++)
        expected[i] = vm[i] = (char)(i % 253);
    memmove(expected + to, expected + from, len);
    row_count = 0;
    mm_init(vm, SIZE, frames, PAGE, policy);
    if (how == 2) {
        memcpy(vm + to, vm + from, len);
    } else {
        rep_movs(vm + to, vm + from, len, how);
        int seen[PAGES] = {0};
        for (long i = 0; i < row_count; i++)
            seen[rows[i].virt_page]++;
        for (int page = 0; page < PAGES; page++)
            EXPECT(seen[page] == touches(to, len, page) + touches(from, len, page));

        /* Nothing was left open: once the frames hold other pages, each of these faults. */
        for (int i = 0; i < 12; i++)
            peek(vm + (29 + i % 3) * PAGE);
        row_count = 0;
        peek(vm + from + len - 1);
        peek(vm + to + len - 1);
        EXPECT(row_count == 2 && rows[0].fault_type == 0 && rows[1].fault_type == 0);
    }
    mm_finish();
    EXPECT(memcmp(vm, expected, SIZE) == 0);
}

int main(void)
{
    char *vm = map_pages(PAGES);
    row_limit = 100000;
    for (int frames = 1; frames <= 2; frames++)
        for (int policy = 1; policy <= 2; policy++)
            for (int how = 0; how < 3; how++) {
                copy(vm, frames, policy, 16 * PAGE, 0, 8, how);
                copy(vm, frames, policy, 16 * PAGE, 0, 4 * PAGE, how);
                copy(vm, frames, policy, 16 * PAGE + 1001, 2003, 9 * PAGE + 40, how);
            }
}
