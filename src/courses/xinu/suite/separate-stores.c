static void uses_store(int store, char *reading)
{
    char *pages = expect_xmmap(TEST_LOW, store, 4);
    begin_step("it fills the store with write_bs, and reads that through the mapping");
    write_test_store(store, 4, 0x30 + store);
    expect_pages(pages, 4, 0x30 + store);
    begin_step("it writes other data through the mapping");
    write_test_pages(pages, 4, 0x11 * store);
    take_a_break();
    begin_step(reading);
    expect_pages(pages, 4, 0x11 * store);
    take_a_break();
}

static void first_user(void)
{
    begin_step("a process maps store 1");
    uses_store(1, "the first process reads its pages again");
}

static void second_user(void)
{
    begin_step("a second process maps store 2 at the same address");
    uses_store(2, "the second process reads its pages again");
}

static void run_test(void)
{
    int first = expect_to_run(expect_created(first_user, 0));
    int second = expect_to_run(expect_created(second_user, 0));
    expect_to_run(first);
    expect_to_run(second);
}
