/* For an edition with 8 stores of 256 pages. */
#include "test.h"

static void hold(void)
{
    EXPECT(get_bs(2, 4) == 4 && xmmap(LOW, 2, 4) == OK);
    suspend(getpid());
}

int main(void)
{
    EXPECT(get_bs(8, 1) == SYSERR && get_bs(7, 257) == SYSERR && get_bs(7, 256) == 256 && xmmap(LOW, 7, 256) == OK);
    *at(LOW + 255) = 77;
    EXPECT(xmunmap(LOW) == OK && *at(4095) == 77);
    EXPECT(release_bs(7) == OK && get_bs(7, 256) == 256 && xmmap(LOW, 7, 256) == OK && *at(LOW + 255) == 77);

    int holder = start(create(hold, 2000, 21, "holder", 0));
    EXPECT(get_bs(2, 200) == 4 && kill(holder) == OK && get_bs(2, 200) == 200);
    kprintf("done\n");
    return 0;
}
