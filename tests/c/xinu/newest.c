/* For the 2026 edition, in 10 frames: 1031 to 1033 hold pages. */
#include "test.h"

static void with_heap(void)
{
    *vgetmem(8) = 5;
    suspend(getpid());
}

int main(void)
{
    static int page[NBPG / sizeof(int)];
    EXPECT(xmmap(LOW, 8, 1) == SYSERR && xmmap(LOW, 0, 257) == SYSERR && xmmap(LOW, 0, 0) == SYSERR);

    /* Second chance evicts in the order of loading when no page is touched again. */
    EXPECT(xmmap(LOW, 0, 8) == OK);
    for (int i = 0; i < 8; i++) {
        EXPECT(i != 4 || enable_pr_debug() == OK);
        EXPECT(i != 6 || disable_pr_debug() == OK);
        *at(LOW + i) = 70 + i;
    }

    /* A small mapping does not limit a later one, and a store needs none to be read or written. */
    EXPECT(xmmap(LOW + 512, 0, 256) == OK && *at(LOW + 512) == 70);
    EXPECT(xmunmap(LOW) == OK && xmunmap(LOW + 512) == OK);
    EXPECT(read_bs(page, 0, 7) == OK && page[0] == 77 && write_bs(page, 7, 255) == OK);

    /* A heap spares the store that holds data, and its own cannot be mapped. */
    int owner = start(vcreate(with_heap, 2000, 4, 21, "owner", 0));
    EXPECT(xmmap(LOW, 1, 1) == SYSERR && kill(owner) == OK);
    EXPECT(xmmap(LOW, 0, 1) == OK && *at(LOW) == 70);

    /* Once unmapped, every store can be a heap's again. */
    for (int store = 1; store < 8; store++)
        EXPECT(xmmap(LOW + store, store, 1) == OK);
    EXPECT(vcreate(with_heap, 2000, 4, 21, "owner", 0) == SYSERR);
    EXPECT(xmunmap(LOW + 3) == OK && vcreate(with_heap, 2000, 4, 21, "owner", 0) != SYSERR);
    EXPECT(xmmap(LOW + 3, 3, 1) == SYSERR);
    kprintf("done\n");
    return shutdown();
}
