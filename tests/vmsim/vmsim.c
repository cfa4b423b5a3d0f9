/* A solution of the vmsim lab, with the mistake that MISTAKE names, in the form of YEAR. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef MISTAKE
#define MISTAKE ""
#endif
#ifndef YEAR
#define YEAR 2019
#endif
#define HAS(name) (strcmp(MISTAKE, name) == 0)

struct page {
    int status, used, frame;
};

static struct page *table;
static int *tenants;
static int pages, frames, now, loads, saves, replacements;

static int free_frame(void)
{
    int victim = tenants[0], oldest = HAS("round-number") ? 100 : now;
    for (int frame = 0; frame < frames; frame++) {
        if (tenants[frame] < 0)
            return frame;
        if (table[tenants[frame]].used < oldest)
            oldest = table[victim = tenants[frame]].used;
    }
    if (HAS("last-frame"))
        victim = tenants[frames - 1];
    int frame = table[victim].frame;
    replacements++;
    saves += table[victim].status == 2 || HAS("saves-all");
    table[victim] = (struct page){HAS("stays-loaded"), -1, -1};
    return frame;
}

static int translate(int address, int writes)
{
    if (address / 4096 >= pages + HAS("off-by-one") || HAS("refuses-all"))
        return -1;
    struct page *page = HAS("crash") && now == 2 ? NULL : &table[address / 4096];
    if (page->status == 0) {
        *page = (struct page){1, now, free_frame()};
        tenants[page->frame] = address / 4096;
        loads++;
    }
    if (!HAS("stale-time"))
        page->used = now;
    if (writes)
        page->status = 2;
    return page->frame * 4096 + address % 4096;
}

static void show(void)
{
    const char *statuses[2][3] = {{" -", " L", " M"}, {"--", "L-", "LM"}};
    printf(HAS("spacing") ? "\nPageTable (Stat, Acc, Frame)\n" : "\nPageTable (Stat,Acc,Frame)\n");
    for (int i = 0; i < pages; i++) {
        printf("[%2d] %s, %2d, %2d", i, statuses[YEAR - 2018][table[i].status], table[i].used, table[i].frame);
        printf(table[i].status ? " @ %d\n" : "\n", table[i].frame * 4096);
    }
    printf(HAS("chatty") ? "page not locked\nPage fault 3\nMemFrames[0] = 1\n#loads = 1\nMemFrames\n" : "MemFrames\n");
    for (int i = 0; i < frames; i++)
        printf("[%2d] %2d @ %d\n", i, tenants[i], i * 4096);
}

int main(int argc, char **argv)
{
    char action;
    int address;
    if (argc != 3)
        return 64;
    pages = atoi(argv[1]), frames = atoi(argv[2]);
    table = malloc((pages + 1) * sizeof *table), tenants = malloc(frames * sizeof *tenants);
    for (int i = 0; i <= pages; i++)
        table[i] = (struct page){0, -1, -1};
    memset(tenants, -1, frames * sizeof *tenants);
    for (; scanf(" %c %d", &action, &address) == 2; now++) {
        int physical = translate(address, action == 'W');
        if (physical < 0) {
            fprintf(YEAR == 2018 ? stdout : stderr, "\nInvalid address %d\n", address);
            return YEAR == 2018 ? 1 : 70;
        }
        printf("\n@ t=%d, %s pA=%d (vA=%d)\n", now, action == 'W' ? "write to" : "read from", physical, address);
        show();
    }
    printf("\n#loads = %d, #saves = %d, #replacements = %d\n", loads, saves, replacements);
    return HAS("status");
}
