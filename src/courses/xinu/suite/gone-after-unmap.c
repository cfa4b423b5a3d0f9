static volatile int reading_begun;

static void reads_after_unmapping(void)
{
    volatile int *word = (int *)TEST_AT(TEST_LOW);
    begin_step("a process maps a page each of stores 1 and 2, and writes to them");
    write_test_pages(expect_xmmap(TEST_LOW, 1, 1), 1, 0x11);
    write_test_pages(expect_xmmap(TEST_HIGH, 2, 1), 1, 0x22);
    begin_step("it unmaps the first page, and reads the second");
    expect_success("xmunmap", xmunmap(TEST_LOW));
    expect_pages(TEST_AT(TEST_HIGH), 1, 0x22);
    begin_step("it reads the first page");
    reading_begun = 1;
    (void)*word;
    take_a_break();
    begin_step("it reads the page again after a context switch");
    (void)*word;
    TEST_FAIL(("Expected the process to be killed; saw it read address 0x%08x.", TEST_LOW * NBPG));
}

static void run_test(void)
{
    int pid = expect_created(reads_after_unmapping, 0);
    if (let_run(pid) == TEST_PAUSED) {
        let_run(pid);
        pass_test(", with a note: the page could still be read until the next context switch. "
                  "A stale TLB entry does that; invlpg in xmunmap removes one.");
    }
    if (!reading_begun)
        TEST_FAIL(("Expected the process to live; saw it killed."));
}
