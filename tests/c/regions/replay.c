/* replay POLICY FRAMES < TRACE: plays a CSE 473 trace of 64 pages and prints its events as log rows. */
#include "paged.h"

static void print(const pagelab_event *event, void *user)
{
    int type = event->kind == PAGELAB_LOAD ? event->write : event->kind == PAGELAB_FIRST_WRITE ? 2 : 3 + event->write;
    printf("%d\t\t%zu\t\t%ld\t\t%d\t\t0x%04zx\n", type, event->page, (long)event->evicted, event->write_back,
           event->frame * PAGE + *(volatile int *)user * sizeof(int));
}

int main(int argc, char **argv)
{
    EXPECT(argc == 3);
    pagelab_region *region = create(64, atoi(argv[2]), argv[1]);
    volatile int *cells = pagelab_base(region);
    char word[8];
    int page, offset, value;
    EXPECT(pagelab_on_event(region, print, &offset, &error) == 0);
    while (scanf("%7s %d %d %d", word, &page, &offset, &value) == 4)
        word[0] == 'w' ? cells[page * 1024 + offset] = value : cells[page * 1024 + offset];
    fprintf(stderr, "%lu %lu", counters(region).faults, counters(region).write_backs);
}
