/* Every call refuses what it should. */
#include "test.h"

static char page[NBPG];

static void heap_owner(WORD **block)
{
    WORD *first = *block = vgetmem(20), *second = vgetmem(8);
    EXPECT(second == first + 6 && vgetmem(0) == (WORD *)SYSERR && vgetmem(-1) == (WORD *)SYSERR);
    EXPECT(vfreemem(first + 2, 8) == SYSERR && vfreemem(first, 32) == SYSERR && vfreemem(first, 0) == SYSERR);
    EXPECT(vfreemem(page, 8) == SYSERR && vfreemem(NULL, 8) == SYSERR && vfreemem(second + 2, 8) == SYSERR);
    EXPECT(vfreemem(second, 8) == OK && vfreemem(second, 8) == SYSERR);
    EXPECT(xmunmap(4096) == SYSERR && xmmap(4097, 5, 1) == SYSERR && release_bs(0) == SYSERR);
    suspend(getpid());
}

int main(void)
{
    EXPECT(get_bs(16, 1) == SYSERR && get_bs(-1, 1) == SYSERR && get_bs(5, -1) == SYSERR);
    EXPECT(xmmap(LOW, 5, 1) == SYSERR && release_bs(5) == SYSERR && read_bs(page, 5, 0) == SYSERR && get_bs(5, 10) == 10);
    EXPECT(xmmap(4095, 5, 1) == SYSERR && xmmap(-1, 5, 1) == SYSERR && xmmap(0xfffff, 5, 2) == SYSERR && xmmap(0x7fffffff, 5, 2) == SYSERR);
    EXPECT(xmmap(LOW, 16, 1) == SYSERR && xmmap(LOW, 5, 0) == SYSERR && xmmap(LOW, 5, -1) == SYSERR);
    EXPECT(xmmap(LOW, 5, 10) == OK && xmmap(LOW + 9, 5, 1) == SYSERR && xmmap(LOW - 1, 5, 2) == SYSERR && xmmap(0xfffff, 5, 1) == OK);
    EXPECT(xmunmap(LOW + 1) == SYSERR && xmunmap(0) == SYSERR && srpolicy(5) == SYSERR);

    EXPECT(read_bs(page, 5, 10) == SYSERR && write_bs(page, 5, -1) == SYSERR && read_bs(NULL, 5, 0) == SYSERR && write_bs(NULL, 5, 0) == SYSERR);
    *at(LOW) = 41;
    EXPECT(read_bs((char *)at(LOW + 1), 5, 0) == OK && *at(LOW + 1) == 41 && *at(0xfffff) == 41);
    EXPECT(write_bs((char *)at(LOW + 2), 5, 0) == OK && *at(LOW) == 0);

    WORD *block;
    int owner = start(vcreate(heap_owner, 2000, 2, 21, "owner", 1, &block));
    EXPECT(vgetmem(8) == (WORD *)SYSERR && vfreemem(block, 20) == SYSERR);
    EXPECT(xmmap(HIGH, 0, 1) == SYSERR && get_bs(0, 1) == SYSERR && release_bs(0) == SYSERR && read_bs(page, 0, 0) == SYSERR);
    EXPECT(suspend(owner) == SYSERR && kill(owner) == OK && kill(owner) == SYSERR && resume(owner) == SYSERR);

    EXPECT(create(NULL, 2000, 20, "", 0) == SYSERR && create(main, -1, 20, "", 0) == SYSERR && create(main, 2000, 0, "", 0) == SYSERR);
    EXPECT(create(main, 2000, 20, "", -1) == SYSERR && create(main, 2000, 20, "", 17) == SYSERR);
    EXPECT(vcreate(main, 2000, 0, 20, "", 0) == SYSERR && vcreate(main, 2000, 129, 20, "", 0) == SYSERR);
    EXPECT(kill(0) == SYSERR && kill(NPROC) == SYSERR && resume(-1) == SYSERR && resume(getpid()) == SYSERR && sleep(-1) == SYSERR);
    EXPECT(screate(-1) == SYSERR && wait(0) == SYSERR && signal(-1) == SYSERR);

    int made = 0;
    while (create(main, 2000, 20, NULL, 0) != SYSERR)
        made++;
    EXPECT(made == NPROC - 2);
    for (int pid = 1; pid < 49; pid++)
        EXPECT(kill(pid) == OK);
    kprintf("done\n");
    return 0;
}
