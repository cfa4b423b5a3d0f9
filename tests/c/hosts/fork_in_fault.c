/* fork_in_fault load|sweep|logger: a fork lands in the middle of another thread's fault.
 *
 * A fork handler that runs after the pager's lets that thread start, and waits until it has reached
 * the chosen point: about to open a page that it has loaded, halfway through the policy's search
 * for a victim, or waiting in its callback. The thread stays there until the fork is over. */
#include "hosts.h"

#include <semaphore.h>
#include <sys/syscall.h>

/* More frames than the pager closes in one batch, so that a sweep calls mprotect on its way. */
enum { PAGES = 200, FRAMES = 100, PINNED = PAGES - 1 };

static pagelab_region *made;
static char *memory;
static sem_t start, arrived, forked;
static __thread int pause_at_protection = -1;
static __thread int pause_in_callback;

static void pause_for_fork(void)
{
    EXPECT(sem_post(&arrived) == 0 && sem_wait(&forked) == 0);
}

/* The archive calls this in place of libc's. */
int mprotect(void *address, size_t len, int protection)
{
    if (protection == pause_at_protection) {
        pause_at_protection = -1;
        pause_for_fork();
    }
    return (int)syscall(SYS_mprotect, address, len, protection);
}

static void on_event(const pagelab_event *event, void *unused)
{
    (void)event, (void)unused;
    if (pause_in_callback) {
        pause_in_callback = 0;
        pause_for_fork();
    }
}

static void *fault_once(void *point)
{
    EXPECT(sem_wait(&start) == 0);
    if (strcmp(point, "logger") == 0)
        pause_in_callback = 1;
    else
        pause_at_protection = strcmp(point, "load") == 0 ? PROT_READ : PROT_NONE;
    EXPECT(peek(memory + (FRAMES - 1) * PAGE) == (char)FRAMES);
    return NULL;
}

static void prepare(void)
{
    EXPECT(sem_post(&start) == 0 && sem_wait(&arrived) == 0);
}

static void in_parent(void)
{
    EXPECT(sem_post(&forked) == 0);
}

static void register_handlers(void)
{
    EXPECT(pthread_atfork(prepare, in_parent, NULL) == 0);
}

BEFORE_THE_PAGER(register_handlers);

static void expect_whole_region(char mark)
{
    int ends[2];
    EXPECT(!mincore_works() || pages_in_memory(memory, PAGES) <= FRAMES);
    expect_stamp(memory, PAGES, 1);
    stamp(memory, PAGES, mark);
    expect_stamp(memory, PAGES, mark);
    EXPECT(!mincore_works() || pages_in_memory(memory, PAGES) == FRAMES);
    /* The pin has held, and is counted once. */
    EXPECT(pipe(ends) == 0 && write(ends[1], memory + PINNED * PAGE, 1) == 1);
    EXPECT(read(ends[0], memory + PINNED * PAGE, 1) == 1);
    EXPECT(pagelab_unpin(made, memory + PINNED * PAGE, 1, NULL) == 0);
    EXPECT(pagelab_unpin(made, memory + PINNED * PAGE, 1, NULL) != 0);
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    EXPECT(sem_init(&start, 0, 0) == 0 && sem_init(&arrived, 0, 0) == 0);
    EXPECT(sem_init(&forked, 0, 0) == 0);
    made = pagelab_create(PAGES * PAGE, FRAMES, "clock", NULL, NULL);
    memory = pagelab_base(made);
    EXPECT(pagelab_pin(made, memory + PINNED * PAGE, 1, NULL) == 0);
    EXPECT(pagelab_on_event(made, on_event, NULL, NULL) == 0);
    stamp(memory, PAGES, 1);
    /* Pages 100 and up are resident. With all of them just used, the next load sweeps them all. */
    expect_stamp(memory + FRAMES * PAGE, PAGES - FRAMES, (char)(1 + FRAMES));

    pthread_t worker = start_thread(fault_once, argv[1]);
    pid_t child = fork();
    if (child == 0) {
        expect_whole_region(2);
        _exit(0);
    }
    EXPECT(pthread_join(worker, NULL) == 0);
    expect_whole_region(3);
    expect_child_success(child);
}
