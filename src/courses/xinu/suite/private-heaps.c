static void uses_heap(int mark, char *reading)
{
    char *block = expect_block(3);
    fill_pages(block, 3, mark);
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
    int first, second;
    begin_step("main makes a process with vcreate");
    first = run_process(new_process(first_owner, 20));
    begin_step("main makes another");
    second = run_process(new_process(second_owner, 20));
    run_process(first);
    run_process(second);
}
