/* Stands in for the 2025 header. Like some of the course's, it defines a global, so it needs -fcommon. */
#include <stdint.h>
#include <stdio.h>

struct mm_stats;
FILE *result;

void mm_init(int policy, void *vm, int vm_size, int num_frames, int page_size, struct mm_stats *stats);
void mm_finish(void);
void mm_logger(struct mm_stats *stats, int virt_page, int fault_type, int evicted_page, int write_back, uint64_t phy_addr);
