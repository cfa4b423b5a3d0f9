static void first_sharer(void)
{
    begin_step("a process maps store 1 and writes to it");
    write_test_pages(expect_xmmap(TEST_LOW, 1, 1), 1, 0x11);
    take_a_break();
    begin_step("the first process reads what the second wrote");
    expect_pages(TEST_AT(TEST_LOW), 1, 0x22);
    take_a_break();
}

static void second_sharer(void)
{
    begin_step("a second process maps store 1 at another address, while the first still has it");
#if TEST_HAS_GET_BS
    if (get_bs(1, 1) == SYSERR || xmmap(TEST_HIGH, 1, 1) == SYSERR)
        skip_test("The kernel refuses a second mapping of a store, as some years' handouts allow.");
#else
    expect_xmmap(TEST_HIGH, 1, 1);
#endif
    begin_step("it reads what the first wrote");
    expect_pages(TEST_AT(TEST_HIGH), 1, 0x11);
    begin_step("it writes other data");
    write_test_pages(TEST_AT(TEST_HIGH), 1, 0x22);
    take_a_break();
}

static void run_test(void)
{
    int first = expect_to_run(expect_created(first_sharer, 0));
    expect_to_run(expect_created(second_sharer, 0));
    expect_to_run(first);
}
