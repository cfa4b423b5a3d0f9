/* A host that takes faults on an alternate stack gets a single step's trap there too, so nothing is
 * written below the stack pointer of the code that faulted. */
#include "hosts.h"

enum { ROOM = 32768, FILLING = 0x5a };

static char alternate[65536], tiny[ROOM];

/* Stores 8 bytes at `target` while the stack pointer is `stack`, as a coroutine would. */
static void store_from(char *stack, char *target)
{
    __asm__ volatile("xchg %0, %%rsp; movq $1, (%1); xchg %0, %%rsp"
                     : "+&r"(stack)
                     : "r"(target)
                     : "memory");
}

int main(void)
{
    struct sigaction overflow = {.sa_handler = _exit, .sa_flags = SA_ONSTACK};
    EXPECT(sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate}, NULL) == 0);
    EXPECT(sigaction(SIGSEGV, &overflow, NULL) == 0);
    char *vm = map_pages(2);
    mm_init(vm, 2 * PAGE, 1, PAGE, 1);
    memset(tiny, FILLING, ROOM);
    store_from(tiny + ROOM, vm + PAGE - 4);
    EXPECT(row_count == 2);
    for (int i = 0; i < ROOM; i++)
        EXPECT(tiny[i] == FILLING);
}
