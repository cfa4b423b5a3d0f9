/* The host's data, errno and heap are as they would be without us. */
#include "host.h"

#include <malloc.h>

static void clobber_errno(void)
{
    errno = EBADF;
}

int main(void)
{
    char *vm = map_pages(16);
    for (int i = 0; i < 16 * PAGE; i++)
        vm[i] = (char)(i % 251 + 1);
    void *heap_end = sbrk(0);
    mm_init(vm, 16 * PAGE, 2, PAGE, 2);
    while_logging = clobber_errno;
    errno = EDOM;
    for (int i = 0; i < 16 * PAGE; i++)
        EXPECT(peek(vm + i) == (char)(i % 251 + 1));
    EXPECT(row_count == 16 && errno == EDOM && sbrk(0) == heap_end);

    /* As documented: the kernel does not fault on our behalf. */
    int ends[2];
    EXPECT(pipe(ends) == 0 && write(ends[1], vm, 1) == -1 && errno == EFAULT);
}
