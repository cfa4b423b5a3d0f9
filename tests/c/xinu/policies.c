/* With 10 frames there is room for three pages: 1031, 1032 and 1033. Prints the frames that policy 4 replaces. */
#include "test.h"

int main(void)
{
    EXPECT(get_bs(0, 8) == 8 && xmmap(LOW, 0, 8) == OK && grpolicy() == 3 && srpolicy(4) == OK);
    for (const char *page = "ABCAAACCDBEF"; *page; page++)
        *at(LOW + *page - 'A') = 1;
    return 0;
}
