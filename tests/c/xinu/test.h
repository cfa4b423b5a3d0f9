/* What the Xinu tests share. They are built as docs/xinu.md says: plainly, with no optimisation. */
#include <conf.h>
#include <kernel.h>
#include <paging.h>
#include <proc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) ((condition) ? (void)0 : (kprintf("%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(9)))

enum { LOW = 0x40000, HIGH = 0x80000 };

static inline int *at(long page)
{
    return (int *)(page * NBPG);
}

/* Runs a process of higher priority, until it ends or blocks. */
static inline int start(int pid)
{
    EXPECT(pid != SYSERR && resume(pid) != SYSERR);
    return pid;
}
