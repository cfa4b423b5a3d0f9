/* A thread that has been asked to stop does so at its own cancellation point, not at one of ours or the logger's. */
#include "hosts.h"

static char *swapped, *logged;
static volatile int finished;

static void cancellation_point(void)
{
    pthread_testcancel();
}

static void *work(void *unused)
{
    pthread_cancel(pthread_self());
    stamp(swapped, 8, 1);
    expect_stamp(swapped, 8, 1);
    stamp(logged, 8, 1);
    finished = 1;
    pthread_testcancel();
    return unused;
}

int main(void)
{
    void *result;
    swapped = region(8, 2), logged = map_pages(8), while_logging = cancellation_point;
    mm_init(logged, 8 * PAGE, 2, PAGE, 1);
    EXPECT(pthread_join(start_thread(work, NULL), &result) == 0 && result == PTHREAD_CANCELED && finished);
    expect_stamp(swapped, 8, 1);
}
