static void uses_heap(int pages, int mark, char *going_on)
{
    char *block = expect_block(pages);
    write_test_pages(block, pages, mark);
    take_a_break();
    begin_step(going_on);
    write_test_pages(expect_block(2), 2, 0x33);
    expect_pages(block, pages, mark);
    take_a_break();
}

static void first_owner(void)
{
    begin_step("a process with a heap of 20 pages takes a block of 3 and writes to it");
    uses_heap(3, 0x11, "the first process takes and writes to another block, and reads its first");
}

static void second_owner(void)
{
    begin_step("a second process takes a block of 1 page and writes to it");
    uses_heap(1, 0x22, "the second process takes and writes to another block, and reads its first");
}

static void run_test(void)
{
    int first = expect_to_run(expect_created(first_owner, 20));
    int second = expect_to_run(expect_created(second_owner, 20));
    expect_to_run(first);
    expect_to_run(second);
}
