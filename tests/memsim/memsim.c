/* A memsim solution, right apart from the mistake that MISTAKE names. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef MISTAKE
#define MISTAKE ""
#endif
#define PLANTED(name) (strcmp(MISTAKE, name) == 0)

static struct frame {
    unsigned page;
    int referenced, dirty;
    long last_use;
} *frames;
static int count, used, hand;

static int choose_victim(const char *policy)
{
    int victim = 0;
    if (strcmp(policy, "rand") == 0)
        return rand() % count;
    if (strcmp(policy, "lru") == 0) {
        for (int i = 1; i < count - PLANTED("last-frame-unseen"); i++)
            victim = frames[i].last_use < frames[victim].last_use ? i : victim;
        return victim;
    }
    for (; frames[hand].referenced; hand = (hand + 1) % count)
        frames[hand].referenced = 0;
    victim = hand;
    if (PLANTED("clock-kept-as-list")) {
        struct frame gone = frames[victim];
        memmove(frames + victim, frames + victim + 1, (count - 1 - victim) * sizeof *frames);
        frames[count - 1] = gone;
        return count - 1;
    }
    hand = (hand + !PLANTED("hand-stays-on-victim")) % count;
    return victim;
}

int main(int argc, char **argv)
{
    long events = 0, reads = 0, writes = 0;
    unsigned address;
    char kind;
    FILE *trace = argc == 5 ? fopen(argv[1], "r") : NULL;
    if (!trace)
        return 255;
    count = atoi(argv[2]);
    frames = calloc(count, sizeof *frames);
    for (; fscanf(trace, "%x %c", &address, &kind) == 2; events++) {
        int at = 0, is_use = !PLANTED("hit-is-not-a-use"), is_write = kind == 'W';
        while (at < used && frames[at].page != address >> 12)
            at++;
        if (at == used) {
            int evicts = used == count;
            at = evicts ? choose_victim(argv[3]) : used++;
            reads++;
            writes += frames[at].dirty;
            if (evicts && frames[at].dirty && PLANTED("crash"))
                abort();
            frames[at] = (struct frame){address >> 12, 0, frames[at].dirty && PLANTED("dirty-bit-inherited"), events};
            is_use = !(evicts && PLANTED("new-page-unreferenced"));
        } else if (PLANTED("dirty-bit-lost")) {
            is_write = 0;
        }
        frames[at].dirty |= is_write;
        if (is_use)
            frames[at].referenced = 1, frames[at].last_use = events;
    }
    printf("total memory frames:  %d\nevents in trace:      %ld\n", count, events);
    printf("total disk reads:     %ld\ntotal disk writes:    %ld\n", reads, writes);
    printf("page fault rate:      %.4f\n", (float)reads / events);
    return 0;
}
