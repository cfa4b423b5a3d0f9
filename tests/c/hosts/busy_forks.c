/* busy_forks POLICY: two threads fork while others fault, pin, and use the region under stdio's
 * locks, which fork takes too. Every child must find the data as it was at one moment. */
#include "hosts.h"

enum { PAGES = 24, FORKS = 40 };

static pagelab_region *made;
static char *memory;
static FILE *stream;
static volatile int done;

static volatile long *counter(int page)
{
    return (volatile long *)(memory + page * PAGE + 8);
}

static void *count(void *unused)
{
    for (long round = 1; !done; round++)
        for (int page = 0; page < PAGES; page++)
            *counter(page) = round;
    return unused;
}

static void *pin_and_print(void *unused)
{
    for (int page = 0; !done; page = (page + 5) % PAGES) {
        EXPECT(pagelab_pin(made, memory + page * PAGE, 1, NULL) == 0);
        EXPECT(pagelab_unpin(made, memory + page * PAGE, 1, NULL) == 0);
        EXPECT(fwrite(memory + (PAGES - 1 - page) * PAGE, 1, 2, stream) == 2);
        EXPECT(fflush(NULL) == 0);
    }
    return unused;
}

static void expect_one_moment(void)
{
    expect_stamp(memory, PAGES, 1);
    for (int page = 1; page < PAGES; page++)
        EXPECT(*counter(page) <= *counter(page - 1) && *counter(page) >= *counter(0) - 1);
}

static void *fork_often(void *unused)
{
    for (int i = 0; i < FORKS; i++) {
        pid_t child = fork();
        if (child == 0) {
            expect_one_moment();
            stamp(memory, PAGES, 2);
            expect_stamp(memory, PAGES, 2);
            _exit(0);
        }
        expect_child_success(child);
    }
    return unused;
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    made = pagelab_create(PAGES * PAGE, 4, argv[1], NULL, NULL);
    memory = pagelab_base(made);
    stream = fopen("/dev/null", "w");
    EXPECT(memory && stream);
    stamp(memory, PAGES, 1);
    pthread_t counting = start_thread(count, NULL);
    pthread_t printing = start_thread(pin_and_print, NULL);
    pthread_t forking = start_thread(fork_often, NULL);
    fork_often(NULL);
    EXPECT(pthread_join(forking, NULL) == 0);
    done = 1;
    EXPECT(pthread_join(counting, NULL) == 0 && pthread_join(printing, NULL) == 0);
    expect_one_moment();
}
