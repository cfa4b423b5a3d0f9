/* Processes share stores in 24 frames, and come and go, seeded by $SEED. Ordinary memory keeps the truth. */
#include "test.h"

enum { STORES = 4, PAGES = 20, HEAP_PAGES = 6, WORKERS = 5, STEPS = 400 };
static int truth[STORES][PAGES][2];
static long checks;

static void work(void)
{
    int base[STORES] = {0}, mine[HEAP_PAGES] = {0}, *heap = vgetmem(HEAP_PAGES * NBPG);
    /* A heap starts with whatever its store last held. */
    for (int page = 0; page < HEAP_PAGES; page++)
        heap[page * 1024] = 0;
    for (int step = 0; step < STEPS; step++) {
        int store = rand() % STORES, page = rand() % PAGES, end = rand() % 2, choice = rand() % 100;
        if (!base[store]) { /* often across two tables */
            base[store] = LOW + (store * 4 + rand() % 3) * 1024 - rand() % PAGES;
            EXPECT(xmmap(base[store], store, PAGES) == OK);
        }
        int *word = at(base[store] + page) + end * 1023, *own = heap + page % HEAP_PAGES * 1024;
        EXPECT(*word == truth[store][page][end]);
        checks++;
        if (choice < 50)
            *word = truth[store][page][end] = rand();
        else if (choice < 65 && *own == mine[page % HEAP_PAGES])
            *own = mine[page % HEAP_PAGES] = rand();
        else if (choice < 65)
            EXPECT(!"the heap has lost a write");
        else if (choice < 70)
            EXPECT(xmunmap(base[store]) == OK), base[store] = 0;
        else if (choice < 71)
            EXPECT(srpolicy(FIFO + rand() % 2) == OK);
        else if (choice < 80)
            sleep(rand() % 2);
    }
}

/* With nothing leaked, a child's 16 pages take every frame from 1032 on. */
static void count_frames(void)
{
    EXPECT(xmmap(LOW, 0, 16) == OK);
    for (int page = 0; page < 16; page++)
        *at(LOW + page) = ~page;
    for (int page = 0; page < 16; page++)
        EXPECT(*at(1032 + page) == ~page);
}

int main(void)
{
    int pids[WORKERS] = {0};
    srand(atoi(getenv("SEED")));
    for (int store = 0; store < STORES; store++)
        EXPECT(get_bs(store, PAGES) == PAGES);
    for (int round = 0; round < 30; round++) {
        int *pid = &pids[round % WORKERS];
        kill(*pid);
        *pid = start(vcreate(work, 2000, HEAP_PAGES, 20, "worker", 0));
        sleep(rand() % 5);
    }
    sleep(100000);

    for (int store = 0; store < STORES; store++)
        for (int page = 0; page < PAGES; page++) {
            int *stored = at(2048 + 128 * store + page);
            EXPECT(stored[0] == truth[store][page][0] && stored[1023] == truth[store][page][1]);
        }
    for (int store = 0; store < 16; store++)
        EXPECT((release_bs(store) == OK) == (store < STORES) && get_bs(store, 77) == 77);
    start(create(count_frames, 2000, 21, "count", 0));
    EXPECT(checks > 3000);
    kprintf("done\n");
    return 0;
}
