/* A host that defines no mm_logger links and runs. */
#include "../expect.h"
#include "473_mm.h"

static volatile char vm[2][4096] __attribute__((aligned(4096)));

int main(void)
{
    mm_init((void *)vm, sizeof vm, 1, 4096, 2);
    vm[0][0] = 1;
    vm[1][0] = 2;
    EXPECT(vm[0][0] == 1 && vm[1][0] == 2);
}
