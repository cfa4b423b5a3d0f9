/* fork_at_every_step POLICY: one thread serves two faults an instruction at a time, and another
 * forks after each instruction. Every child finds all the contents, and the pinned page open. */
#include "hosts.h"

#include <semaphore.h>
#include <sys/syscall.h>

enum { PAGES = 12, FRAMES = 4, PINNED = 5 };

static char *memory;
static struct sigaction pagers_action;
static sem_t may_step, has_stepped;
static volatile int finished;
static int children;

static void on_step(int signal)
{
    (void)signal;
    EXPECT(sem_post(&has_stepped) == 0 && sem_wait(&may_step) == 0);
}

/* The kernel turns single steps off for a handler, so they begin here. */
static void on_fault(int signal, siginfo_t *info, void *context)
{
    single_step(1);
    pagers_action.sa_sigaction(signal, info, context);
    single_step(0);
}

static void *fault_twice(void *unused)
{
    EXPECT(sem_wait(&may_step) == 0);
    /* A load from the swap file that evicts a dirty page, and then the page's first write. */
    EXPECT(peek(memory) == 1);
    poke(memory + 1, 1);
    finished = 1;
    EXPECT(sem_post(&has_stepped) == 0);
    return unused;
}

static void expect_whole_region(void)
{
    int ends[2];
    EXPECT(sigaction(SIGSEGV, &pagers_action, NULL) == 0);
    expect_stamp(memory, PAGES, 1);
    expect_stamp(memory, PAGES, 1);
    EXPECT(!mincore_works() || pages_in_memory(memory, PAGES) == FRAMES);
    EXPECT(pipe(ends) == 0 && write(ends[1], memory + PINNED * PAGE, 1) == 1);
}

/* This runs after the pager's fork handler, so each system call here stands for the one that ends
 * the fork. The children share one copy of the swap file, so they only read. */
static void fork_after_each_step(void)
{
    while (!finished) {
        EXPECT(sem_post(&may_step) == 0 && sem_wait(&has_stepped) == 0);
        pid_t child = (pid_t)syscall(SYS_fork);
        if (child == 0) {
            expect_whole_region();
            _exit(0);
        }
        expect_child_success(child);
        children++;
    }
}

static void register_handler(void)
{
    EXPECT(pthread_atfork(fork_after_each_step, NULL, NULL) == 0);
}

BEFORE_THE_PAGER(register_handler);

int main(int argc, char **argv)
{
    EXPECT(argc == 2);
    EXPECT(sem_init(&may_step, 0, 0) == 0 && sem_init(&has_stepped, 0, 0) == 0);
    pagelab_region *made = pagelab_create(PAGES * PAGE, FRAMES, argv[1], NULL, NULL);
    memory = pagelab_base(made);
    EXPECT(pagelab_pin(made, memory + PINNED * PAGE, 1, NULL) == 0);
    stamp(memory, PAGES, 1);

    struct sigaction in_front = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    EXPECT(sigaction(SIGSEGV, &in_front, &pagers_action) == 0);
    EXPECT(signal(SIGTRAP, on_step) != SIG_ERR);
    pthread_t worker = start_thread(fault_twice, NULL);
    pid_t child = fork();
    if (child == 0)
        _exit(0);
    expect_child_success(child);
    EXPECT(pthread_join(worker, NULL) == 0);
    EXPECT(children > 100);
    expect_whole_region();
}
