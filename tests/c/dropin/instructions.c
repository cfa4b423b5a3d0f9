/* instructions [hidden]: prints the rows of many kinds of instruction, within a page and across two,
 * from many states. With "hidden", a handler in front plays a kernel that gives no error code.
 *
 * The sums must show each instruction done once, and a page's first row must be of the right kind. */
#include "hidden.h"

#include <setjmp.h>

enum { PAGES = 4, SIZE = PAGES * PAGE };
typedef long pair __attribute__((vector_size(16)));

static char *vm, plain[SIZE];
static int hides;

/* Each works on the memory at RDI, and its result depends on RAX, XMM0 and how often it was done. */
#define INSTRUCTION(name, code)                                                               \
    static long name(char *at)                                                                \
    {                                                                                         \
        register pair vector __asm__("xmm0") = {3, 5};                                        \
        long sum = 7;                                                                         \
        __asm__ volatile(code : "+a"(sum), "+x"(vector), "+D"(at) : : "rcx", "rdx", "rsi", "xmm1", "memory", "cc"); \
        return sum + vector[0] + vector[1];                                                   \
    }

INSTRUCTION(load, "movq (%%rdi), %%rax")
INSTRUCTION(add, "addq (%%rdi), %%rax")
INSTRUCTION(add_with_carry, "stc; adcq (%%rdi), %%rax")
INSTRUCTION(add_to_vector, "addsd (%%rdi), %%xmm0")
INSTRUCTION(load_vector, "movups (%%rdi), %%xmm1; paddq %%xmm1, %%xmm0")
INSTRUCTION(load_x87, "fildq (%%rdi); fistpq -256(%%rsp); addq -256(%%rsp), %%rax")
INSTRUCTION(push, "subq $128, %%rsp; pushq (%%rdi); popq %%rax; addq $128, %%rsp")
INSTRUCTION(divide, "xorl %%edx, %%edx; movq $-1, %%rax; divq (%%rdi)")
INSTRUCTION(scan, "movl $8, %%ecx; movb $0, %%al; repne scasb; addq %%rcx, %%rax")
INSTRUCTION(compare_strings, "movl $8, %%ecx; leaq 4096(%%rdi), %%rsi; repe cmpsb; addq %%rcx, %%rax")
INSTRUCTION(move_overlapping, "movq %%rdi, %%rsi; addq $4, %%rdi; movsq")
INSTRUCTION(move_to_next_page, "movl $2, %%ecx; movq %%rdi, %%rsi; addq $4096, %%rdi; rep movsq")
INSTRUCTION(store, "movq %%rax, (%%rdi)")
INSTRUCTION(add_to_memory, "addq %%rax, (%%rdi)")
INSTRUCTION(store_vector, "movups %%xmm0, (%%rdi)")
INSTRUCTION(store_flag, "stc; setc (%%rdi)")
INSTRUCTION(store_x87, "fld1; fstpl (%%rdi)")
INSTRUCTION(fill, "movl $3, %%ecx; rep stosq")

static const struct {
    long (*run)(char *);
    int first_type;
} CASES[] = {
    {load, 0}, {add, 0}, {add_with_carry, 0}, {add_to_vector, 0}, {load_vector, 0}, {load_x87, 0},
    {push, 0}, {divide, 0}, {scan, 0}, {compare_strings, 0}, {move_overlapping, 0},
    {move_to_next_page, 0}, {store, 1}, {add_to_memory, 1}, {store_vector, 1}, {store_flag, 1},
    {store_x87, 1}, {fill, 1},
};

/* Up to three accesses come first, to put the pages in some state. */
static void try(int which, int offset, int frames, int policy, unsigned long history)
{
    int earlier = history % 4;
    for (int i = 0; i < SIZE; i++)
        vm[i] = plain[i] = (char)(i % 251 + 1);
    start(vm, SIZE, frames, policy, hides);
    for (int i = 0; i < earlier; i++) {
        int first = next_random(&history) % PAGES * PAGE + 64;
        next_random(&history) % 2 ? (void)peek(vm + first) : poke(vm + first, plain[first]);
    }
    EXPECT(CASES[which].run(vm + offset) == CASES[which].run(plain + offset));
    EXPECT(earlier > 0 || (row_count > 0 && rows[0].fault_type == CASES[which].first_type));
    /* These rows show what was left open or dirty. */
    for (int page = 0; page < PAGES; page++)
        peek(vm + page * PAGE);
    finish();
    EXPECT(memcmp(vm, plain, SIZE) == 0);
    printf("case %d at %d, %d frames, policy %d:", which, offset, frames, policy);
    for (long i = 0; i < row_count; i++)
        printf(" (%d %d %d %d %x)", rows[i].fault_type, rows[i].virt_page, rows[i].evicted_page,
               rows[i].write_back, rows[i].phy_addr);
    puts("");
}

/* A gather can trap between its elements. It is one instruction, so each page is logged once. */
static void gather(void)
{
    static const int places[8] = {0, 1024, 2048, 4, 3072, 1025, 2049, 5};
    int got[8];
    for (int i = 0; i < 8; i++)
        ((int *)vm)[places[i]] = i;
    start(vm, SIZE, 1, 1, hides);
    __asm__ volatile("vmovdqu %1, %%ymm1; vpcmpeqd %%ymm2, %%ymm2, %%ymm2;"
                     "vpgatherdd %%ymm2, (%2, %%ymm1, 4), %%ymm0; vmovdqu %%ymm0, %0; vzeroupper"
                     : "=m"(got) : "m"(places), "r"(vm) : "xmm0", "xmm1", "xmm2", "memory");
    EXPECT(row_count == PAGES);
    for (int i = 0; i < 8; i++)
        EXPECT(got[i] == i);
    finish();
}

static sigjmp_buf after_division;

static void jump_away(int signal)
{
    siglongjmp(after_division, signal);
}

/* The read is logged before the division fails. */
static void divide_by_zero(void)
{
    memset(vm, 0, SIZE);
    EXPECT(signal(SIGFPE, jump_away) != SIG_ERR);
    start(vm, SIZE, 1, 1, hides);
    if (sigsetjmp(after_division, 1) == 0)
        EXPECT(!divide(vm));
    EXPECT(row_count == 1 && row_is(0, 0, 0, -1, 0, 0));
    finish();
}

int main(int argc, char **argv)
{
    unsigned long random = 11;
    hides = argc > 1 && strcmp(argv[1], "hidden") == 0;
    vm = map_pages(PAGES);
    for (size_t which = 0; which < sizeof CASES / sizeof *CASES; which++)
        for (int round = 0; round < 48; round++) {
            int offset = round % 3 == 0 ? 128 : PAGE - 4, frames = 1 + round / 3 % 2;
            try((int)which, offset, frames, 1 + round / 6 % 2, next_random(&random));
        }
    if (__builtin_cpu_supports("avx2"))
        gather();
    divide_by_zero();
}
