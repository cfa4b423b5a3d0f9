/* A user's own allocator, which says that it is the one in use. */
#include <stdio.h>

static char *next;

void vmem_alloc_init(void)
{
    puts("own allocator");
    next = (char *)0x20000000;
}

void *vmem_alloc(unsigned size)
{
    return (next += size) - size;
}
