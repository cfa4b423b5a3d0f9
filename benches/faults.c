/* faults POLICY PAGES FRAMES ACCESSES: prints the seconds taken, mm_init included, the number of rows
 * and a hash of them. */
#include "473_mm.h"
#include "workload.h"

static volatile unsigned long rows, hash;

void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back, unsigned int phy_addr)
{
    rows++;
    hash = ((((hash * 31 + virt_page) * 31 + fault_type) * 31 + evicted_page) * 31 + write_back) * 31 + phy_addr;
}

int main(int argc, char **argv)
{
    EXPECT(argc == 5);
    int size = atoi(argv[2]) * 4096;
    unsigned char *vm = aligned_alloc(4096, size);
    EXPECT(vm);
    memset(vm, 1, size);
    double start = seconds();
    mm_init(vm, size, atoi(argv[3]), 4096, atoi(argv[1]));
    random_accesses(vm, size / 4096, atol(argv[4]));
    printf("%f %lu %lu\n", seconds() - start, rows, hash);
}
