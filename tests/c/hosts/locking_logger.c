/* locking_logger MICROSECONDS: the logger holds a mutex for so long, and no fork handler knows of
 * it. Two threads fault while two others fork. Each child must find the mutex free. */
#include "hosts.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static char *vm;
static int delay;
static volatile int done;

static void hold_mutex(void)
{
    EXPECT(pthread_mutex_lock(&mutex) == 0 && usleep(delay) == 0);
    EXPECT(pthread_mutex_unlock(&mutex) == 0);
}

static void *churn(void *first)
{
    for (long page = 0; !done; page = (page + 1) % 4)
        peek((char *)first + page * PAGE);
    return NULL;
}

static void *fork_often(void *unused)
{
    for (int i = 0; i < 6; i++) {
        /* The threads that were held back must get going again. */
        for (long rows_before = row_count; row_count == rows_before;)
            usleep(100);
        pid_t child = fork();
        if (child == 0) {
            long rows_before = row_count;
            EXPECT(pthread_mutex_trylock(&mutex) == 0 && pthread_mutex_unlock(&mutex) == 0);
            peek(vm + 8 * PAGE);
            _exit(row_count != rows_before + 1);
        }
        expect_child_success(child);
    }
    return unused;
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    delay = atoi(argv[1]);
    vm = map_pages(9);
    row_limit = 1L << 40;
    while_logging = hold_mutex;
    mm_init(vm, 9 * PAGE, 2, PAGE, 1);
    pthread_t first = start_thread(churn, vm), second = start_thread(churn, vm + 4 * PAGE);
    pthread_t forking = start_thread(fork_often, NULL);
    fork_often(NULL);
    EXPECT(pthread_join(forking, NULL) == 0);
    done = 1;
    EXPECT(pthread_join(first, NULL) == 0 && pthread_join(second, NULL) == 0);
}
