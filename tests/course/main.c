/* Stands in for the 2022 driver, or for the 2025 one when libmemmanager/api.h is on the include path:
 * PROGRAM POLICY FRAMES INPUT writes output/result-POLICY-FRAMES-INPUT.
 *
 * Like 2022's, it frees the region while it is protected, after its log has gone. Here that always faults,
 * as the region is not at the top of the heap, and a logger that is called then crashes. */
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>

#if __has_include("api.h")
#include "api.h"
#else
void mm_init(int policy, void *vm, int vm_size, int num_frames, int page_size);
static FILE *result;

void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back, unsigned int phy_addr)
{
    fprintf(result, "%d\t\t%d\t\t%d\t\t%d\t\t0x%04x\n", fault_type, virt_page, evicted_page, write_back, phy_addr);
}
#endif

int main(int argc, char **argv)
{
    char name[200], word[8];
    int page, offset, value;
    volatile int *region = aligned_alloc(4096, 16 * 4096);
    FILE *trace = argc == 4 ? fopen(argv[3], "r") : NULL;
    if (!trace)
        return fputs("usage: PROGRAM POLICY FRAMES INPUT\n", stderr), 1;
    snprintf(name, sizeof name, "output/result-%s-%s-%s", argv[1], argv[2], basename(argv[3]));
    if (!(result = fopen(name, "w")))
        return perror(name), 1;
    fprintf(result, "Page Size: 4096\nNum Frames: %s\ntype\tvirt-page\tevicted-virt-page\twrite-back\tphy-addr\n", argv[2]);
    /* Takes what aligning the region left free below it, and then some space above it. */
    for (int i = 0; i < 1000; i++)
        if (!malloc(16))
            return 1;
#if __has_include("api.h")
    mm_init(atoi(argv[1]), (void *)region, 16 * 4096, atoi(argv[2]), 4096, (struct mm_stats *)&result);
#else
    mm_init(atoi(argv[1]), (void *)region, 16 * 4096, atoi(argv[2]), 4096);
#endif
    while (fscanf(trace, "%7s %d %d %d", word, &page, &offset, &value) == 4)
        word[0] == 'w' ? region[page * 1024 + offset] = value : region[page * 1024 + offset];
#if __has_include("api.h")
    mm_finish();
#endif
    fclose(result);
    result = NULL;
    free((void *)region);
    return 0;
}
