/* Stands between a program and our kernel, through the linker's --wrap, and breaks a call in the ways that $FAULT names. */
#include "test.h"
#include <stdarg.h>

#define WRAP(type, name, ...) type __real_xinu_##name(__VA_ARGS__); type __wrap_xinu_##name(__VA_ARGS__)
#define STORES ((char *)BACKING_STORE_BASE)

static int page_to_unmap;

static int has(const char *fault)
{
    return getenv("FAULT") && strstr(getenv("FAULT"), fault);
}

WRAP(int, get_bs, bsd_t store, unsigned pages)
{
    if (has("get_bs-returns-what-is-asked") || (has("get_bs-takes-0") && pages == 0))
        return __real_xinu_get_bs(store, pages), pages;
    if ((has("get_bs-takes-too-many") && pages > 128) || (has("get_bs-takes-any-store") && store >= XINU_STORE_COUNT))
        return pages;
    return __real_xinu_get_bs(store, pages + has("xmmap-maps-one-more"));
}

WRAP(int, release_bs, bsd_t store)
{
    if (has("release_bs-frees-but-refuses"))
        return __real_xinu_release_bs(store), SYSERR;
    return has("release_bs-does-nothing") ? OK : __real_xinu_release_bs(store);
}

WRAP(int, xmmap, int page, bsd_t store, int pages)
{
    if (has("xmmap-does-nothing") || (has("xmmap-takes-page-4095") && page == 4095))
        return OK;
    if (has("xmmap-blocks"))
        wait(screate(0));
    if (has("xmmap-refuses-sharing") && page == HIGH)
        return SYSERR;
    if (has("xmmap-maps-a-copy") && page == HIGH) {
        char copy[NBPG];
        __real_xinu_get_bs(5, 1);
        EXPECT(read_bs(copy, store, 0) == OK && write_bs(copy, 5, 0) == OK);
        store = 5;
    }
    if (has("xmmap-ignores-the-store"))
        store = 1;
    int result = __real_xinu_xmmap(page, store, pages + has("xmmap-maps-one-more"));
    return has("xmmap-never-refuses") ? OK : result;
}

WRAP(int, xmunmap, int page)
{
    if (has("xmunmap-kills"))
        kill(getpid());
    if (has("xmunmap-waits-for-a-switch"))
        page_to_unmap = page;
    return page_to_unmap || has("xmunmap-does-nothing") ? OK : __real_xinu_xmunmap(page);
}

WRAP(int, suspend, int pid)
{
    if (page_to_unmap && pid == getpid())
        __real_xinu_xmunmap(page_to_unmap);
    return __real_xinu_suspend(pid);
}

WRAP(int, read_bs, void *to, bsd_t store, int page)
{
    return __real_xinu_read_bs(to, store, has("read_bs-ignores-the-page") ? 0 : page);
}

WRAP(int, write_bs, const void *from, bsd_t store, int page)
{
    return has("write_bs-does-nothing") ? OK : __real_xinu_write_bs(from, store, page);
}

WRAP(int *, vgetmem, unsigned bytes)
{
    if (has("vgetmem-kills"))
        kill(getpid());
    if (has("vgetmem-is-getmem"))
        return getmem(bytes);
    if (has("vgetmem-shares-a-store")) {
        __real_xinu_get_bs(7, 128);
        __real_xinu_xmmap(LOW, 7, 128);
        return at(LOW);
    }
    int *block = __real_xinu_vgetmem(bytes);
    if (has("vgetmem-falls-back") && block == (int *)SYSERR)
        return getmem(bytes);
    return has("vgetmem-repeats-a-block") && block != (int *)SYSERR ? at(4096) : block;
}

WRAP(int, vfreemem, void *block, unsigned bytes)
{
    static int calls;
    return has("vfreemem-skips-one") && ++calls == 3 ? OK : __real_xinu_vfreemem(block, bytes);
}

WRAP(int, vcreate, void *code, int stack, int heap, int priority, const char *name, int count, ...)
{
    static int calls;
    /* A second process that never runs keeps a store for good. */
    if (has("vcreate-leaks-a-store") && calls++ > 0)
        __real_xinu_vcreate(code, stack, heap, priority, name, count);
    return __real_xinu_vcreate(code, stack, has("vcreate-triples") ? 3 * heap : heap + has("vcreate-adds-a-page"), priority, name, count);
}

WRAP(int, kill, int pid)
{
    static char before[1 << 23];
    memmove(before, STORES, sizeof before);
    int result = __real_xinu_kill(pid);
    if (has("kill-saves-nothing"))
        memmove(STORES, before, sizeof before);
    return result;
}

/* Main sleeps while each process runs. */
WRAP(int, sleep, int seconds)
{
    static int calls;
    if (has("death-takes-another") && ++calls == 2)
        __real_xinu_kill(48);
    return has("nothing-moves") ? OK : __real_xinu_sleep(seconds);
}

/* Every step is announced, so this undoes each write to a store before the next step can read it. */
int __wrap_xinu_kprintf(const char *format, ...)
{
    if (has("nothing-is-written-back"))
        memset(STORES, 0, 1 << 23);
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
    return OK;
}
