/* Low memory, and the calls that have nothing to do with paging. Standard input holds "one\ntwo\n3". */
#include "test.h"

static void fill(int parent)
{
    for (int page = 0; page < 1024; page++)
        *at(page) = page;
    strcpy((char *)at(1) + NBPG - 3, "across");
    EXPECT(send(parent, 7) == OK);
}

static void late(void)
{
    kprintf("after the shutdown");
}

int main(void)
{
    STATWORD mask;
    char line[8] = "";
    int number = 0;

    start(create(fill, 2000, 19, "fill", 1, getpid()));
    EXPECT(receive() == 7 && recvclr() == OK && strcmp((char *)at(2) - 3, "across") == 0);
    for (int page = 0; page < 1024; page++)
        EXPECT(page == 2 || *at(page) == page);
    memcpy(at(0x200), at(3), NBPG);
    EXPECT(*at(0x200) == 3);

    int *block = getmem(100);
    EXPECT(block != (int *)SYSERR && freemem(block, 100) == OK && chprio(getpid(), 30) == 20 && getprio(getpid()) == 30);
    EXPECT(sizeof(pt_t) == 4 && ((pd_t *)at(1029))->pd_base == FRAME0);

    disable(mask);
    EXPECT(read(CONSOLE, line, 7) == 4 && write(CONSOLE, line, 3) == 3);
    EXPECT(fgets(CONSOLE, line, 8) == line && fputs(CONSOLE, line) == OK && fscanf(CONSOLE, "%d", &number) == 1);
    fprintf(CONSOLE, "%d", number);
    putc(CONSOLE, '!');
    fputs("?", stdout);
    restore(mask);

    start(create(late, 2000, 10, "late", 0));
    shutdown();
    return 1;
}
