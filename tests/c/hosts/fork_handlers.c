/* The host's fork handlers, registered before ours or after, wait for a thread that uses the region, and use it too. */
#include "hosts.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static char *memory;
static volatile int holding;

static void prepare(void)
{
    pthread_mutex_lock(&mutex);
    expect_stamp(memory, 16, 1);
    stamp(memory, 16, 2);
}

static void in_parent(void)
{
    stamp(memory, 16, 3);
    pthread_mutex_unlock(&mutex);
}

static void in_child(void)
{
    usleep(2000);
    expect_stamp(memory, 16, 2);
    stamp(memory, 16, 4);
}

static void register_handlers(int argc, char **argv, char **environment)
{
    if (IS(environment ? "early" : "late"))
        EXPECT(pthread_atfork(prepare, in_parent, in_child) == 0);
}

/* Runs before any constructor, as the initialisation of another library may. */
__attribute__((used, section(".preinit_array"))) static void (*const first)(int, char **, char **) = register_handlers;

static void *work(void *unused)
{
    pthread_mutex_lock(&mutex);
    holding = 1;
    usleep(10000);
    stamp(memory, 16, 1);
    pthread_mutex_unlock(&mutex);
    return unused;
}

int main(int argc, char **argv)
{
    memory = region(16, 2);
    register_handlers(argc, argv, NULL);
    for (int round = 0; round < 10; round++) {
        holding = 0;
        pthread_t worker = start_thread(work, NULL);
        while (!holding) {}
        pid_t child = fork();
        expect_stamp(memory, 16, child == 0 ? 4 : 3);
        if (child == 0)
            _exit(0);
        expect_child_success(child);
        EXPECT(pthread_join(worker, NULL) == 0);
    }
}
