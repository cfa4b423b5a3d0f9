/* Stands in for a test program of 2013 to 2016, whose results go to a file. With 2 frames under FIFO it prints
 * "1 0", "2 0" and "3 1". */
#include <stdio.h>
#include <stdlib.h>

void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy);
unsigned long mm_report_npage_faults(void), mm_report_nwrite_backs(void);

int main(void)
{
    FILE *results = fopen("results.txt", "w");
    volatile char *region = aligned_alloc(4096, 16 * 4096);
    mm_init((void *)region, 16 * 4096, 2, 4096, 1);
    for (int page = 0; page < 3; page++) {
        region[page * 4096] = 1;
        fprintf(results, "%lu %lu\n", mm_report_npage_faults(), mm_report_nwrite_backs());
    }
    free((void *)region);
    return fclose(results);
}
