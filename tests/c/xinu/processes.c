/* The order in which things run, and that an illegal access kills only its process. It ends blocked. */
#include "test.h"

static void say(char *word, int seconds)
{
    if (seconds)
        sleep(seconds);
    kprintf("%s:%d ", word, currpid);
}

static void many(int a, char *b, int c, int d, int e, int f, char *g, int h)
{
    kprintf("%d%s%d%d%d%d%s%d ", a, b, c, d, e, f, g, h);
}

static int descend(int depth)
{
    return depth < 0 ? 0 : getpid() + descend(depth + 1);
}

static void offend(int how)
{
    EXPECT(xmmap(HIGH, 0, 1) == OK);
    *at(HIGH) += 1;
    if (how == 0)
        *at(LOW) = 1; /* mapped, but by main */
    if (how == 1)
        kprintf("%d", *at(HIGH - 1));
    if (how == 2)
        ((void (*)(void))at(HIGH))();
    if (how == 3)
        descend(0);
    if (how == 4)
        kprintf("%s", (char *)at(HIGH + 1));
    if (how == 5)
        read_bs((char *)at(HIGH + 1), 0, 0);
    kprintf("survived ");
}

static void stuck(int semaphore)
{
    wait(semaphore);
    kprintf("woken:%d ", getpid());
}

int main(void)
{
    say("main", 0);
    resume(create(say, 2000, 19, "low", 2, "low", 0));
    resume(create(say, 2000, 21, "late", 2, "late", 3600));
    resume(create(say, 2000, 21, "high", 2, "high", 0));
    resume(create(say, 2000, 21, "soon", 2, "soon", 5));
    resume(create(many, 2000, 21, "many", 8, 1, "b", 3, 4, 5, 6, "g", -8));
    say("main", 10);

    EXPECT(get_bs(0, 1) == 1 && xmmap(LOW, 0, 1) == OK && *at(LOW) == 0);
    for (int how = 0; how < 6; how++)
        EXPECT(kill(start(create(offend, 2000, 21, "offender", 1, how))) == SYSERR && *at(LOW) == how + 1);

    int gate = screate(0), first = start(create(stuck, 2000, 21, "first", 1, gate));
    start(create(stuck, 2000, 21, "second", 1, gate));
    start(create(stuck, 2000, 22, "third", 1, gate));
    EXPECT(kill(first) == OK && signal(gate) == OK);
    return 0;
}
