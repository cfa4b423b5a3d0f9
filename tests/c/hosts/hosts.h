/* What the programs that stand for ordinary hosts share. */
#include "../dropin/host.h"
#include "pagelab.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/resource.h>

static pagelab_error error;

static inline char *region(size_t pages, size_t frames)
{
    pagelab_region *made = pagelab_create(pages * PAGE, frames, "fifo", NULL, &error);
    EXPECT(made || !fputs(error.message, stderr));
    return pagelab_base(made);
}

static inline void stamp(char *start, int pages, char mark)
{
    for (int page = 0; page < pages; page++)
        poke(start + page * PAGE, (char)(mark + page));
}

static inline void expect_stamp(const char *start, int pages, char mark)
{
    for (int page = 0; page < pages; page++)
        EXPECT(peek(start + page * PAGE) == (char)(mark + page));
}

static inline pthread_t start_thread(void *(*work)(void *), void *argument)
{
    pthread_t thread;
    EXPECT(pthread_create(&thread, NULL, work, argument) == 0);
    return thread;
}

static inline void *idle(void *unused)
{
    return unused;
}

static inline void limit(int resource, rlim_t most)
{
    EXPECT(setrlimit(resource, &(struct rlimit){most, most}) == 0);
}

/* While this bit of the processor's flags is set, SIGTRAP follows each instruction. */
enum { TRAP_FLAG = 0x100 };

static inline void single_step(int on)
{
    unsigned long long others = __builtin_ia32_readeflags_u64() & ~TRAP_FLAG;
    __builtin_ia32_writeeflags_u64(on ? others | TRAP_FLAG : others);
}

static inline int pages_in_memory(char *start, int pages)
{
    unsigned char present[pages];
    int count = 0;
    EXPECT(mincore(start, pages * PAGE, present) == 0);
    for (int page = 0; page < pages; page++)
        count += present[page] & 1;
    return count;
}

/* gVisor's mincore says that every page is in memory. */
static inline int mincore_works(void)
{
    char *untouched = map_pages(1);
    int works = pages_in_memory(untouched, 1) == 0;
    EXPECT(munmap(untouched, PAGE) == 0);
    return works;
}

#define IS(name) (argc > 1 && strcmp(argv[1], name) == 0)

/* Calls a function before any constructor, as the start of another library may. Fork handlers that
 * it registers run between the pager's and the fork itself. */
#define BEFORE_THE_PAGER(function) \
    __attribute__((used, section(".preinit_array"))) static void (*const first)(void) = function
