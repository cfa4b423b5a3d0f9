static void first_user(void)
{
    begin_step("a process maps store 1 and writes to it");
    fill_pages(map_store(TEST_LOW, 1, 4), 4, 0x11);
    take_a_break();
    begin_step("the first process reads its pages again");
    expect_pages(TEST_AT(TEST_LOW), 4, 0x11);
    take_a_break();
}

static void second_user(void)
{
    begin_step("a second process maps store 2 at the same address and writes to it");
    fill_pages(map_store(TEST_LOW, 2, 4), 4, 0x22);
    take_a_break();
    begin_step("the second process reads its pages again");
    expect_pages(TEST_AT(TEST_LOW), 4, 0x22);
    take_a_break();
}

static void run_test(void)
{
    int first = run_process(new_process(first_user, 0));
    int second = run_process(new_process(second_user, 0));
    run_process(first);
    run_process(second);
}
