/* Stands in for the course's 2020 driver, with the habits that matter to a library and to `make check`:
 * it takes everything from 473_mm.h, its reads vanish under optimisation, its region is in the malloc
 * heap, and it frees that region while it is still protected. */
#include "473_mm.h"

void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back, unsigned int phy_addr)
{
    stats[statCounter++] = (struct MM_stats){virt_page, fault_type, evicted_page, write_back, phy_addr};
}

void print_stats()
{
    puts("Page Size: 4096\nNum Frames: 4\ntype\tvirt-page\tevicted-virt-page\twrite-back\tphy-addr");
    for (struct MM_stats *row = stats; row < stats + statCounter; row++)
        printf("%d\t\t%d\t\t%d\t\t%d\t\t0x%04x\n", row->fault_type, row->virt_page, row->evicted_page,
               row->write_back, row->phy_addr);
}

int main(int argc, char **argv)
{
    void *region;
    char word[8];
    int page, offset, value;
    FILE *trace = argc == 3 ? fopen(argv[2], "r") : NULL;
    if (!trace || posix_memalign(&region, 4096, 16 * 4096) != 0)
        return 1;
    stats = calloc(1000, sizeof *stats);
    mm_init(region, 16 * 4096, 4, 4096, atoi(argv[1]));
    while (fscanf(trace, "%7s %d %d %d", word, &page, &offset, &value) == 4) {
        int *cell = (int *)region + page * 1024 + offset;
        if (word[0] == 'w')
            *cell = value;
        else
            value = *cell;
    }
    print_stats();
    free(stats);
    free(region);
    return 0;
}
