static volatile int heaps_made;

static void uses_heap(void)
{
    char *block;
    begin_step("it takes a block, writes to it, reads it and returns");
    block = expect_block(2);
    write_test_pages(block, 2, 0x10 + heaps_made);
    expect_pages(block, 2, 0x10 + heaps_made);
}

/* There is one process more than there are stores. */
static void run_test(void)
{
    for (heaps_made = 0; heaps_made <= TEST_NO_STORE; heaps_made++) {
        kprintf("%d processes with a heap have ended, and none is alive\n", heaps_made);
        expect_to_run(expect_created(uses_heap, 10));
    }
}
