/* nested_fork before|after|no-region: a signal handler forks in the middle of another fork, before
 * or after that one's system call. All three processes keep their own pages. */
#include "hosts.h"

static char *memory;
static int signal_before, signal_after;
static volatile int nested_forks;

static void use_own_pages(char mark)
{
    if (!memory)
        return;
    expect_stamp(memory, 16, 1);
    stamp(memory, 16, mark);
    expect_stamp(memory, 16, mark);
}

static void fork_and_wait(char mark)
{
    pid_t child = fork();
    if (child == 0) {
        use_own_pages(mark);
        _exit(0);
    }
    expect_child_success(child);
}

static void on_signal(int signal)
{
    (void)signal;
    signal_before = signal_after = 0;
    fork_and_wait(2);
    nested_forks++;
}

static void prepare(void)
{
    EXPECT(!signal_before || raise(SIGUSR1) == 0);
}

static void in_parent(void)
{
    EXPECT(!signal_after || raise(SIGUSR1) == 0);
}

static void register_handlers(void)
{
    EXPECT(pthread_atfork(prepare, in_parent, NULL) == 0);
}

BEFORE_THE_PAGER(register_handlers);

int main(int argc, char **argv)
{
    if (!IS("no-region")) {
        memory = region(16, 2);
        stamp(memory, 16, 1);
    }
    signal_after = IS("after");
    signal_before = !signal_after;
    EXPECT(signal(SIGUSR1, on_signal) != SIG_ERR);
    fork_and_wait(3);
    EXPECT(nested_forks == 1);
    fork_and_wait(4);
    use_own_pages(5);
}
