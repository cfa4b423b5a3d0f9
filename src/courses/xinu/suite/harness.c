/* Helpers, which are the same in every program. The test itself follows them. */

#define TEST_HELPER static __attribute__((unused))
/* Virtual pages, in different page tables. */
#define TEST_LOW 0x40000
#define TEST_HIGH 0x80000
#define TEST_AT(page) ((char *)((unsigned long)(page) * NBPG))
#define TEST_WORDS (NBPG / 4)
/* Seconds for which a process may get nowhere. */
#define TEST_PATIENCE 10
/* Takes kprintf's arguments in a second pair of brackets, and does not return. */
#define TEST_FAIL(details) (begin_failure(), kprintf details, end_verdict())

enum test_state { TEST_RUNNING, TEST_PAUSED, TEST_FINISHED, TEST_KILLED };

#if defined XINU_STORE_COUNT && !defined XINU_EDITION && !TEST_HAS_GET_BS
#error "xinu: it is for the 2026 edition; choose that with --edition 2026"
#endif

/* The oldest trees have no shutdown, and others declare it in their own ways. Ours is a macro. */
#ifdef shutdown
static int (*test_shutdown)(void) = shutdown;
#else
extern int test_shutdown(void) __asm__("shutdown") __attribute__((weak));
#endif

static void run_test(void);
static void (*volatile test_body)(void);
static char *volatile test_step = "starting";
static volatile enum test_state test_state;
static volatile int test_progress, test_is_over;

TEST_HELPER void stop_testing(void)
{
    test_is_over = 1;
    if (test_shutdown)
        test_shutdown();
    for (;;)
        suspend(getpid());
}

TEST_HELPER void end_verdict(void)
{
    kprintf("\n");
    stop_testing();
}

TEST_HELPER void begin_failure(void)
{
    kprintf("\n=== FAIL %s: %s Step: %s. ", TEST_NAME, TEST_RULE, test_step);
}

TEST_HELPER void pass_test(char *note)
{
    kprintf("\n=== PASS %s%s", TEST_NAME, note);
    end_verdict();
}

TEST_HELPER void skip_test(char *reason)
{
    kprintf("\n=== SKIP %s: %s", TEST_NAME, reason);
    end_verdict();
}

TEST_HELPER void begin_step(char *step)
{
    test_step = step;
    test_progress++;
    kprintf("trying: %s\n", step);
}

TEST_HELPER int expect_success(char *call, int result)
{
    if (result == SYSERR)
        TEST_FAIL(("Expected %s to succeed; saw SYSERR.", call));
    return result;
}

/* Each word is written as 0xMMPPPWWW: a mark, the page's place in the run, and the word's. */
TEST_HELPER int word_for(int mark, int page, int word)
{
    return mark << 24 | page << 12 | word;
}

TEST_HELPER void write_test_page(char *start, int page, int mark)
{
    volatile int *words = (int *)start + page * TEST_WORDS;
    int word;
    for (word = 0; word < TEST_WORDS; word++)
        words[word] = word_for(mark, page, word);
    test_progress++;
}

TEST_HELPER void expect_page(char *start, int page, int mark)
{
    volatile int *words = (int *)start + page * TEST_WORDS;
    int word, seen;
    for (word = 0; word < TEST_WORDS; word++) {
        seen = words[word];
        if (seen != word_for(mark, page, word))
            TEST_FAIL(("Expected 0x%08x at address 0x%08x; saw 0x%08x.",
                       word_for(mark, page, word), (int)(long)(words + word), seen));
    }
    test_progress++;
}

TEST_HELPER void write_test_pages(char *start, int count, int mark)
{
    int page;
    for (page = 0; page < count; page++)
        write_test_page(start, page, mark);
}

/* Backwards, so that a page does not find its old contents by getting its old frame again. */
TEST_HELPER void expect_pages(char *start, int count, int mark)
{
    while (count-- > 0)
        expect_page(start, count, mark);
}

TEST_HELPER void expect_get_bs(int store, int count)
{
#if TEST_HAS_GET_BS
    if (get_bs(store, count) == SYSERR)
        TEST_FAIL(("Expected get_bs(%d, %d) to succeed; saw SYSERR.", store, count));
#else
    (void)store, (void)count;
#endif
}

TEST_HELPER char *expect_xmmap(int page, int store, int count)
{
    expect_get_bs(store, count);
    if (xmmap(page, store, count) == SYSERR)
        TEST_FAIL(("Expected xmmap(0x%x, %d, %d) to succeed; saw SYSERR.", page, store, count));
    return TEST_AT(page);
}

static int test_buffer[TEST_WORDS] __attribute__((unused));

TEST_HELPER void write_test_store(int store, int count, int mark)
{
    int page, word;
    for (page = 0; page < count; page++) {
        for (word = 0; word < TEST_WORDS; word++)
            test_buffer[word] = word_for(mark, page, word);
        expect_success("write_bs", write_bs((char *)test_buffer, store, page));
    }
}

/* Looks in the store itself. A mapping could show data that has only stayed in a frame. */
TEST_HELPER void expect_stored(int store, int count, int mark)
{
    int *words = test_buffer, page, word;
    for (page = 0; page < count; page++) {
        expect_success("read_bs", read_bs((char *)words, store, page));
        for (word = 0; word < TEST_WORDS; word++)
            if (words[word] != word_for(mark, page, word))
                TEST_FAIL(("Expected 0x%08x in page %d of store %d; saw 0x%08x from read_bs.",
                           word_for(mark, page, word), page, store, words[word]));
    }
}

/* Returns null if vgetmem refuses. */
TEST_HELPER char *ask_for_block(int pages)
{
    char *block = (char *)vgetmem(pages * NBPG);
    return block == (char *)SYSERR ? 0 : block;
}

/* A block outside virtual memory must never be written to. */
TEST_HELPER char *expect_virtual(char *block)
{
    if (block < TEST_AT(4096))
        TEST_FAIL(("Expected a block at 0x01000000 or above; saw 0x%08x.", (int)(long)block));
    return block;
}

TEST_HELPER char *expect_block(int pages)
{
    char *block = ask_for_block(pages);
    if (!block)
        TEST_FAIL(("Expected vgetmem to give %d bytes; saw it refuse.", pages * NBPG));
    return expect_virtual(block);
}

/* One process works at a time. Its priority is below main's, so main can tell if it gets nowhere. */

static void test_process(void)
{
    test_body();
    test_state = TEST_FINISHED;
}

/* A process calls this to wait until main lets it go on. */
TEST_HELPER void take_a_break(void)
{
    test_state = TEST_PAUSED;
    suspend(getpid());
}

/* The process has a private heap unless heap_pages is 0. Let it run before making another. */
TEST_HELPER int expect_created(void (*body)(void), int heap_pages)
{
    int *code = (int *)test_process;
    test_body = body;
    begin_step(heap_pages ? "main makes a process with vcreate" : "main makes a process with create");
    if (heap_pages)
        return expect_success("vcreate", vcreate(code, 8192, heap_pages, 10, "test", 0, 0L));
    return expect_success("create", create(code, 8192, 10, "test", 0, 0L));
}

/* Lets a process run until it takes a break, returns or is killed, and says which. */
TEST_HELPER enum test_state let_run(int pid)
{
    int progress, idle = 0;
    test_state = TEST_RUNNING;
    if (resume(pid) == SYSERR)
        TEST_FAIL(("Expected process %d to be alive and suspended; saw resume refuse it.", pid));
    while (idle < TEST_PATIENCE) {
        progress = test_progress;
        if (sleep(1) == SYSERR)
            TEST_FAIL(("Expected main to sleep; saw SYSERR, which sleep gives if the clock is off."));
        if (test_is_over)
            stop_testing();
        if (getprio(pid) == SYSERR)
            return test_state == TEST_FINISHED ? TEST_FINISHED : TEST_KILLED;
        if (test_state == TEST_PAUSED) {
            if (suspend(pid) == SYSERR)
                return TEST_PAUSED;
            /* Main woke just before the process suspended itself. */
            resume(pid);
        }
        idle = progress == test_progress ? idle + 1 : 0;
    }
    TEST_FAIL(("Expected the process to go on or end; saw it stuck for %d seconds.", idle));
    return TEST_RUNNING;
}

/* As let_run, for a process that does nothing illegal. */
TEST_HELPER int expect_to_run(int pid)
{
    if (let_run(pid) == TEST_KILLED)
        TEST_FAIL(("Expected the process to live; saw it killed."));
    return pid;
}

int main()
{
    kprintf("\nTest %s (%s): %s\n", TEST_NAME, TEST_EDITION, TEST_RULE);
    /* The tables and directories of these tests take up to ten frames. */
    if (NFRAMES < 12 || NFRAMES > 1024)
        skip_test("NFRAMES must be from 12 to 1024.");
    run_test();
    pass_test("");
    return 0;
}
