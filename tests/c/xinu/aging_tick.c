/* With 10 frames, three pages fill 1031 to 1033. The first is used again after a sleep, and then a
 * fourth needs a frame. If the sleep aged the pages, the second page goes. If it did not, all three
 * are of one age, and the first goes as it is the oldest. */
#include "test.h"

int main(void)
{
    EXPECT(get_bs(0, 4) == 4 && xmmap(LOW, 0, 4) == OK && srpolicy(4) == OK);
    for (int page = 0; page < 3; page++)
        *at(LOW + page) = 1;
    sleep(1);
    *at(LOW) = 2;
    *at(LOW + 3) = 1;
    return 0;
}
