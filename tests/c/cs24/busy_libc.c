/* Lives inside malloc and rand while a policy that calls them too is ticking. */
#include "../expect.h"
#include "pagelab_cs24.h"

#include <stdlib.h>

int main(void)
{
    volatile char *pool = vmem_init(8);
    for (int ticks = 0; ticks < 40; ticks++) {
        pool[0] = pool[4096] = 1;
        while (is_page_accessed(0))
            for (int i = 0; i < 2000; i++) {
                void *volatile block = malloc(1 + rand() % 24);
                free(block);
            }
    }
    /* Ticks reach a program that is only waiting, too. */
    for (pool[0] = 1; is_page_accessed(0);)
        pause();
    vmem_cleanup();
}
