/* Threads share a swapped region and a logged one, which is in the heap and still live at exit. */
#include "hosts.h"

static char *swapped, *logged;

static void *work(void *offset)
{
    for (char mark = 0; mark < 20; mark++) {
        stamp(swapped + (size_t)offset, 8, mark);
        expect_stamp(swapped + (size_t)offset, 8, mark);
        stamp(logged + (size_t)offset, 8, mark);
    }
    return NULL;
}

int main(void)
{
    swapped = region(8, 3), logged = aligned_alloc(PAGE, 8 * PAGE), row_limit = 1L << 30;
    mm_init(logged, 8 * PAGE, 3, PAGE, 2);
    pthread_t first = start_thread(work, (void *)0), second = start_thread(work, (void *)64);
    EXPECT(pthread_join(first, NULL) == 0 && pthread_join(second, NULL) == 0 && row_count > 100);
    puts("the log");
}
