/* Has its own meaning for names of every kind that our headers define without XINU_BASIC_NAMES. */
#define FIFO 3
#define LRU 4
#include <conf.h>
#include <kernel.h>
#include <paging.h>
#include <proc.h>

typedef long STATWORD[2];
typedef int Bool, pd_t, pt_t, virt_addr_t, FILE;
enum { CONSOLE = 7, EMPTY, BADPID, MINSTK, NRU, BACKING_STORE_BASE, EOF };
static int proctab[2], halt;

/* These two are libc's. */
int creat(const char *path, unsigned mode);
int remove(const char *path);

static const char *receive(const char *word)
{
    return word;
}

static double send(void)
{
    return 0.5;
}

int main(void)
{
    Bool is_own = sizeof(STATWORD) == 16 && EMPTY == 8 && proctab[1] == halt && send() == 0.5;
    Bool is_libcs = creat("scratch", 0600) >= 0 && remove("scratch") == 0 && remove("scratch") < 0;
    if (is_own && is_libcs && srpolicy(LRU) == OK)
        kprintf("%s\n", receive("done"));
    return 0;
}
