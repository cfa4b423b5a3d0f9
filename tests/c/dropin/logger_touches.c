/* A logger that touches a protected page must end the program with a message. */
#include "host.h"

static char *vm;

static void touch(void)
{
    peek(vm + PAGE);
}

int main(void)
{
    vm = map_pages(4);
    while_logging = touch;
    mm_init(vm, 4 * PAGE, 2, PAGE, 1);
    peek(vm);
}
