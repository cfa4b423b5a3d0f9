/* With 10 frames there is room for one table and three pages: 1031, 1032 and 1033. */
#include "test.h"

int main(void)
{
    EXPECT(get_bs(0, 8) == 8 && xmmap(LOW, 0, 8) == OK && xmmap(HIGH, 0, 8) == OK && srpolicy(LRU) == OK);
    *at(LOW + 1) = 11, *at(LOW + 2) = 12, *at(LOW + 0) = 10;

    /* All three were used since the last allocation, so the largest virtual page goes. */
    *at(LOW + 2) += 0, *at(LOW + 1) += 0;
    *at(LOW + 3) = 13;
    EXPECT(*at(1032) == 13 && *at(2048 + 2) == 12);

    /* FIFO takes over in the order of loading: pages 1, 0, 3. */
    EXPECT(srpolicy(FIFO) == OK);
    *at(LOW + 4) = 14;
    *at(LOW + 5) = 15;
    EXPECT(*at(1031) == 14 && *at(1033) == 15);

    /* The directory and the table are real, and the table goes when it is empty. */
    EXPECT(at(1029)[LOW >> 10] >> 12 == 1030 && at(1030)[5] >> 12 == 1033);
    EXPECT(*at(HIGH + 1) == 11 && *at(HIGH + 2) == 12 && *at(HIGH + 3) == 13 && at(1029)[LOW >> 10] == 0);
    kprintf("done\n");
    return 0;
}
