/* Two Xinu processes share a store at different addresses. `make xinu` runs this by default. */
#include <conf.h>
#include <kernel.h>
#include <paging.h>
#include <proc.h>
#include <stdio.h>

static void reader(int store)
{
    xmmap(0x80000, store, 1);
    kprintf("process %d reads \"%s\" at 0x80000000\n", getpid(), (char *)0x80000000);
}

int main(void)
{
    get_bs(3, 1);
    xmmap(0x40000, 3, 1);
    sprintf((char *)0x40000000, "written by process %d at 0x40000000", getpid());
    kprintf("frame 1031 holds \"%s\"\n", (char *)(1031 * NBPG));
    resume(create(reader, 2000, 20, "reader", 1, 3));
    return 0;
}
