static void uses_heap(int mark, char *reading)
{
    char *block = expect_block(3);
    write_test_pages(block, 3, mark);
    take_a_break();
    begin_step(reading);
    expect_pages(block, 3, mark);
    take_a_break();
}

static void first_owner(void)
{
    begin_step("a process with a heap of 20 pages takes a block of 3 and writes to it");
    uses_heap(0x11, "the first process reads its block again");
}

static void second_owner(void)
{
    begin_step("a second process does the same, with other data");
    uses_heap(0x22, "the second process reads its block again");
}

static void run_test(void)
{
    int first = expect_to_run(expect_created(first_owner, 20));
    int second = expect_to_run(expect_created(second_owner, 20));
    expect_to_run(first);
    expect_to_run(second);
}
