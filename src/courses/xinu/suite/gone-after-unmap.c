static volatile int has_unmapped;

static void reads_after_unmapping(void)
{
    volatile int *word = (int *)TEST_AT(TEST_LOW);
    begin_step("a process maps a page of store 1 and writes to it");
    write_test_pages(expect_xmmap(TEST_LOW, 1, 1), 1, 0x11);
    begin_step("it unmaps the page, and at once reads it");
    expect_success("xmunmap", xmunmap(TEST_LOW));
    has_unmapped = 1;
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
    if (!has_unmapped)
        TEST_FAIL(("Expected the process to live until xmunmap returned; saw it killed before."));
}
