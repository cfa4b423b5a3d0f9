/* A kernel may keep a stack and its own books in the heap, so only half of it is asked for. */
static void takes_all(void)
{
    char *blocks[40];
    int count;
    begin_step("a process with a heap of 40 pages asks for a block of 41");
    if (ask_for_block(41))
        TEST_FAIL(("Expected vgetmem to refuse; saw it give a block."));

    begin_step("it takes 20 blocks of one page, and writes to them");
    for (count = 0; count < 20; count++)
        write_test_pages(blocks[count] = expect_block(1), 1, 0x10 + count);

    begin_step("it takes and writes to more, until vgetmem refuses");
    for (; count < 40 && (blocks[count] = ask_for_block(1)) != 0; count++)
        write_test_pages(expect_virtual(blocks[count]), 1, 0x10 + count);
    if (count == 40 && ask_for_block(1))
        TEST_FAIL(("Expected at most 40 blocks of one page; saw 41."));

    begin_step("it reads every block again");
    while (count-- > 0)
        expect_pages(blocks[count], 1, 0x10 + count);
    take_a_break();
}

static void has_no_heap(void)
{
    begin_step("a process that was made by create asks for a block");
    if (ask_for_block(1))
        TEST_FAIL(("Expected vgetmem to refuse; saw it give a block."));
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(takes_all, 40));
    expect_to_run(expect_created(has_no_heap, 0));
}
