/* An instruction that reads and then writes is one row, a write's. One that only compares is a read's. */
#include "hosts.h"

#define LOGS(type, instruction)                                                                  \
    do {                                                                                         \
        row_count = 0;                                                                           \
        __asm__ volatile(instruction : : "D"(vm + page++ % 2 * PAGE) : "rax", "rdx", "memory", "cc"); \
        EXPECT(row_count == 1 && rows[0].fault_type == type);                                    \
    } while (0)

int main(void)
{
    char *vm = map_pages(2);
    int page = 0;
    mm_init(vm, 2 * PAGE, 1, PAGE, 1);
    LOGS(1, "addl %%eax, (%0)");
    LOGS(1, "xorb %%al, (%0)");
    LOGS(1, "subq $1000, (%0)");
    LOGS(1, "lock orw $1, (%0)");
    LOGS(1, "incl (%0)");
    LOGS(1, "negq (%0)");
    LOGS(1, "shll $3, (%0)");
    LOGS(1, "xchg %%eax, (%0)");
    LOGS(1, "lock xadd %%eax, (%0)");
    LOGS(1, "cmpxchg %%edx, (%0)");
    LOGS(1, "cmpxchg8b (%0)");
    LOGS(1, "btsl $2, (%0)");
    LOGS(1, "shldl $2, %%eax, (%0)");
    LOGS(0, "addl (%0), %%eax");
    LOGS(0, "cmpl %%eax, (%0)");
    LOGS(0, "cmpl $1, (%0)");
    LOGS(0, "testb $1, (%0)");
    LOGS(0, "mull (%0)");
    LOGS(0, "btl $2, (%0)");
}
