/* The eight things that the assignment's usual test looks at. */
#include "test.h"

static void write_and_read_back(void)
{
    EXPECT(get_bs(1, 100) == 100 && xmmap(LOW, 1, 100) == OK);
    for (int page = 0; page < 26; page++)
        *at(LOW + page) = 'A' + page;
    for (int page = 0; page < 26; page++)
        EXPECT(*at(LOW + page) == 'A' + page);
    EXPECT(xmunmap(LOW) == OK && *at(2048 + 128 + 25) == 'Z' && release_bs(1) == OK);
}

static void hold(int store, int pages, int seconds)
{
    EXPECT(get_bs(store, pages) == pages && xmmap(LOW, store, pages) == OK);
    *at(LOW) = 500 + store;
    sleep(seconds);
}

static void store_sizes(void)
{
    EXPECT(get_bs(1, 0) == SYSERR && get_bs(1, 129) == SYSERR);
    start(create(hold, 2000, 21, "hold", 3, 1, 50, 20));
    EXPECT(get_bs(1, 100) == 50 && xmmap(LOW, 1, 51) == SYSERR && release_bs(1) == SYSERR);
    sleep(21);
    EXPECT(release_bs(1) == OK && get_bs(1, 128) == 128 && release_bs(1) == OK);
}

static void all_stores_in_use(void)
{
    int pids[16];
    for (int store = 0; store < 16; store++)
        pids[store] = start(create(hold, 2000, 21, "hold", 3, store, 10, 60));
    EXPECT(vcreate(hold, 2000, 10, 20, "heap", 0, NULL) == SYSERR);
    for (int store = 0; store < 16; store++)
        EXPECT(kill(pids[store]) == OK);
    EXPECT(vcreate(hold, 2000, 10, 20, "heap", 0, NULL) == SYSERR && release_bs(7) == OK);
    int heap = vcreate(hold, 2000, 10, 20, "heap", 0, NULL);
    EXPECT(heap != SYSERR && get_bs(7, 3) == SYSERR && kill(heap) == OK && get_bs(7, 3) == 3);
    for (int store = 0; store < 16; store++)
        EXPECT(xmmap(HIGH, store, 1) == OK && *at(HIGH) == 500 + store && xmunmap(HIGH) == OK && release_bs(store) == OK);
}

static void answer(int asked, int answered, int *seen)
{
    EXPECT(xmmap(HIGH, 2, 5) == OK);
    for (int round = 0; round < 3; round++) {
        wait(asked);
        *seen = *at(HIGH + 4);
        *at(HIGH + 4) += 1;
        signal(answered);
    }
}

static void sharing(void)
{
    int asked = screate(0), answered = screate(0), seen = 0;
    EXPECT(get_bs(2, 5) == 5 && xmmap(LOW, 2, 5) == OK);
    start(create(answer, 2000, 20, "answer", 3, asked, answered, &seen));
    for (int round = 10; round < 40; round += 10) {
        *at(LOW + 4) = round;
        signal(asked);
        wait(answered);
        EXPECT(seen == round && *at(LOW + 4) == round + 1);
    }
    sleep(1);
    EXPECT(xmunmap(LOW) == OK && release_bs(2) == OK);
}

static void use_heap(int *done)
{
    char roomy[50000];
    WORD *small = vgetmem(1000);
    EXPECT(small == (WORD *)0x1000000 && vfreemem(small, 1000) == OK);
    char *first = (char *)vgetmem(50 * NBPG), *second = (char *)vgetmem(50 * NBPG);
    EXPECT(first == (char *)small && second == first + 50 * NBPG && vgetmem(1) == (WORD *)SYSERR);
    memset(first, 1, 100 * NBPG);
    memcpy(roomy, second, sizeof roomy);
    EXPECT(vfreemem(second, 50 * NBPG) == OK && vfreemem(first, 50 * NBPG) == OK && vgetmem(100 * NBPG) == small);
    *done = roomy[49999];
}

static void private_heap(void)
{
    int done = 0;
    start(vcreate(use_heap, 2000, 100, 21, "heap", 1, &done));
    EXPECT(done == 1);
}

static void every_store(void)
{
    for (int store = 0; store < 16; store++) {
        EXPECT(get_bs(store, 128) == 128 && xmmap(LOW, store, 128) == OK);
        for (int page = 0; page < 128; page++)
            at(LOW + page)[store] = page + 1;
        for (int page = 0; page < 128; page++)
            EXPECT(at(LOW + page)[store] == page + 1);
        EXPECT(xmunmap(LOW) == OK && release_bs(store) == OK);
    }
}

static void map_eleven_stores(void)
{
    for (int store = 0; store < 11; store++)
        EXPECT(get_bs(store, 100) == 100 && xmmap(LOW + 100 * store, store, 100) == OK);
}

/* Writes a new value to a page, and looks for it in physical memory. */
static int frame_of(int page)
{
    static int mark = 1 << 30;
    int frame = 1032;
    *at(LOW + page) = ++mark;
    while (frame < FRAME0 + NFRAMES && *at(frame) != mark)
        frame++;
    return frame;
}

static void fifo(void)
{
    map_eleven_stores();
    for (int page = 0; page < 1016; page++)
        EXPECT(frame_of(page) == 1032 + page);
    int first = frame_of(1016);
    kprintf("FIFO replaces %d %d\n", first, frame_of(1017));
}

static void lru(int last_reused)
{
    map_eleven_stores();
    for (int page = 0; page <= 1014; page++)
        *at(LOW + page) = 1;
    for (int page = 0; page <= last_reused; page++)
        *at(LOW + page) = 2;
    *at(LOW + 1015) = 3;
    kprintf("LRU replaces %d\n", frame_of(1016));
}

int main(void)
{
    write_and_read_back();
    store_sizes();
    all_stores_in_use();
    sharing();
    private_heap();
    every_store();
    start(create(fifo, 2000, 21, "fifo", 0));
    EXPECT(grpolicy() == FIFO && srpolicy(LRU) == OK && grpolicy() == LRU);
    start(create(lru, 2000, 21, "lru", 1, 507));
    start(create(lru, 2000, 21, "lru", 1, 337));
    return 0;
}
