static volatile int heaps_made;

static void uses_heap(void)
{
    char *block;
    begin_step("it takes a block, writes to it, reads it and returns");
    block = expect_block(2);
    fill_pages(block, 2, 0x10 + heaps_made);
    expect_pages(block, 2, 0x10 + heaps_made);
}

/* There is one process more than there are stores. */
static void run_test(void)
{
    for (heaps_made = 0; heaps_made <= TEST_NO_STORE; heaps_made++) {
        kprintf("Processes with a heap that have ended: %d\n", heaps_made);
        begin_step("main makes a process with vcreate, while no other has a heap");
        run_process(new_process(uses_heap, 10));
    }
}
