/* An mm_init that prints what it can see of the heap, and exits. */
#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void mm_init(void)
{
    int error = errno;
    struct mallinfo heap;
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
    heap = mallinfo();
    fprintf(stderr, "heap %d %d %d %d %d, errno %d, blocks at", heap.arena, heap.ordblks, heap.hblkhd,
            heap.uordblks, heap.keepcost, error);
    for (size_t size = 20; size < 50000; size *= 10) {
        char *block = malloc(size);
        fprintf(stderr, " %td", (char *)sbrk(0) - block);
    }
    fputs("\n", stderr);
    exit(3);
}

void mm_finish(void)
{
}
