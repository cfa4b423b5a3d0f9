/* After a fork each side has its own pages, and a child that bypassed fork() cannot reach the parent's. */
#include "paged.h"

#include <pthread.h>
#include <sys/syscall.h>
#include <sys/wait.h>

enum { PAGES = 32 };
static volatile long *words;

static void stamp(long mark)
{
    for (long page = 0; page < PAGES; page++)
        words[page * WORDS] = mark + page;
}

static void verify(long mark)
{
    for (long page = 0; page < PAGES; page++)
        EXPECT(words[page * WORDS] == mark + page);
}

static void *nothing(void *unused)
{
    return unused;
}

static int status_of(pid_t child)
{
    int status;
    EXPECT(waitpid(child, &status, 0) == child && WIFEXITED(status));
    return WEXITSTATUS(status);
}

int main(void)
{
    words = pagelab_base(create(PAGES, 4, "fifo"));
    /* The second round loads pages as a program with threads does. */
    for (int round = 0; round < 2; round++) {
        int go[2];
        char byte;
        pthread_t thread;
        stamp(1000);
        EXPECT(pipe(go) == 0);
        pid_t child = fork();
        if (child == 0) {
            EXPECT(read(go[0], &byte, 1) == 1);
            verify(1000);
            stamp(3000);
            verify(3000);
            _exit(0);
        }
        stamp(2000);
        EXPECT(write(go[1], "", 1) == 1 && status_of(child) == 0);
        if ((child = syscall(SYS_fork)) == 0) {
            stamp(4000);
            _exit(0);
        }
        EXPECT(status_of(child) == 2);
        verify(2000);
        EXPECT(pthread_create(&thread, NULL, nothing, NULL) == 0 && pthread_join(thread, NULL) == 0);
    }
}
