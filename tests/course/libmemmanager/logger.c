#include "api.h"

void mm_logger(struct mm_stats *stats, int virt_page, int fault_type, int evicted_page, int write_back, uint64_t phy_addr)
{
    fprintf(*(FILE **)stats, "%d\t\t%d\t\t%d\t\t%d\t\t0x%04lx\n", fault_type, virt_page, evicted_page, write_back, phy_addr);
}
