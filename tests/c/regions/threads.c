/* threads POLICY: no thread loses a write to an eviction, or sees a page half loaded. */
#include "paged.h"

#include <pthread.h>

enum { THREADS = 4, PAGES = 32, ROUNDS = 4000, MARK = 0x5a5a5a5a };
static volatile long *words;

static void *work(void *argument)
{
    unsigned long random = (unsigned long)argument + 1;
    for (int i = 0; i < ROUNDS; i++) {
        /* The threads drift over the pages together, so that they meet. */
        volatile long *page = words + (i / 8 + next_random(&random) % 4) % PAGES * WORDS;
        for (int again = 0; again < 50; again++)
            EXPECT(page[WORDS - 1] == MARK);
        for (int again = 0; again < 50; again++)
            __atomic_fetch_add(page, 1, __ATOMIC_RELAXED);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    pagelab_region *region = create(PAGES, 2, argv[1]);
    pthread_t threads[THREADS];
    long total = 0;
    words = pagelab_base(region);
    for (int page = 0; page < PAGES; page++)
        words[page * WORDS + WORDS - 1] = MARK;
    for (long i = 0; i < THREADS; i++)
        EXPECT(pthread_create(&threads[i], NULL, work, (void *)i) == 0);
    for (int i = 0; i < THREADS; i++)
        EXPECT(pthread_join(threads[i], NULL) == 0);
    for (int page = 0; page < PAGES; page++)
        total += words[page * WORDS];
    EXPECT(total == 50L * THREADS * ROUNDS && counters(region).write_backs > ROUNDS);
}
