/* A store keeps its contents when it is released and made again, as a heap or as a shared store. */
#include "test.h"

static void use_heap(void)
{
    int *heap = vgetmem(2 * NBPG);
    EXPECT(heap[1024] == 5);
    heap[1024] = 6;
}

int main(void)
{
    EXPECT(get_bs(0, 2) == 2 && xmmap(LOW, 0, 2) == OK);
    *at(LOW + 1) = 5;
    EXPECT(xmunmap(LOW) == OK && release_bs(0) == OK);
    start(vcreate(use_heap, 2000, 2, 21, "heap", 0));
    EXPECT(get_bs(0, 3) == 3 && xmmap(HIGH, 0, 3) == OK && *at(HIGH + 1) == 6);
    kprintf("done\n");
    return 0;
}
