/* A host for the drop-in's tests: a logger that records rows, and fails on a livelock. */
#include "../expect.h"
#include "473_mm.h"

#include <sys/wait.h>

enum { PAGE = 4096, KEPT = 4096 };

static struct MM_stats rows[KEPT];
static volatile long row_count;
static long row_limit = KEPT;
static void (*volatile while_logging)(void);

void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back, unsigned int phy_addr)
{
    EXPECT(row_count < row_limit);
    rows[row_count++ % KEPT] = (struct MM_stats){virt_page, fault_type, evicted_page, write_back, phy_addr};
    if (while_logging)
        while_logging();
}

static inline char *map_pages(size_t pages)
{
    char *start = mmap(NULL, pages * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    EXPECT(start != MAP_FAILED);
    return start;
}

/* The barriers tell the compiler that an access may run the logger. */
static inline char peek(const char *at)
{
    __asm__ volatile("" ::: "memory");
    char value = *(const volatile char *)at;
    __asm__ volatile("" ::: "memory");
    return value;
}

static inline void poke(char *at, char value)
{
    __asm__ volatile("" ::: "memory");
    *(volatile char *)at = value;
    __asm__ volatile("" ::: "memory");
}

static inline int row_is(long index, int type, int page, int evicted, int write_back, unsigned address)
{
    struct MM_stats expected = {page, type, evicted, write_back, address};
    return index < row_count && memcmp(&rows[index % KEPT], &expected, sizeof expected) == 0;
}

static inline int count_mappings(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    int lines = 0;
    EXPECT(maps);
    for (int c; (c = getc(maps)) != EOF;)
        lines += c == '\n';
    fclose(maps);
    return lines;
}

static inline void expect_child_success(pid_t child)
{
    int status;
    EXPECT(waitpid(child, &status, 0) == child && status == 0);
}
