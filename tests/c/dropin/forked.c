/* A child goes on with its own copy, even if another thread was faulting at the fork. */
#include "host.h"

#include <pthread.h>

static char *vm;
static volatile int done;

static void *churn(void *unused)
{
    for (int i = 0; !done; i++)
        poke(vm + (4 + i % 4) * PAGE, 1);
    return unused;
}

int main(void)
{
    vm = map_pages(8);
    row_limit = 1L << 30;
    mm_init(vm, 8 * PAGE, 2, PAGE, 1);
    poke(vm, 1);
    peek(vm + PAGE);
    pid_t child = fork();
    if (child == 0) {
        poke(vm, 2);
        peek(vm + 2 * PAGE);
        _exit(!(row_count == 3 && row_is(2, 0, 2, 0, 1, 0)));
    }
    expect_child_success(child);
    EXPECT(peek(vm) == 1 && row_count == 2);

    pthread_t thread;
    EXPECT(pthread_create(&thread, NULL, churn, NULL) == 0);
    for (int i = 0; i < 100; i++) {
        if ((child = fork()) == 0)
            _exit(peek(vm) != 1);
        expect_child_success(child);
    }
    done = 1;
    EXPECT(pthread_join(thread, NULL) == 0);
}
