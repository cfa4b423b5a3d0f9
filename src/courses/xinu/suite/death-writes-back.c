static void writes_and_returns(void)
{
    begin_step("a process maps store 1, writes to 4 pages, and returns without xmunmap");
    write_test_pages(expect_xmmap(TEST_LOW, 1, 4), 4, 0x11);
}

static void reads_and_writes(void)
{
    begin_step("a second process maps store 1 and reads the pages");
    expect_xmmap(TEST_HIGH, 1, 4);
    expect_stored(1, 4, 0x11);
    expect_pages(TEST_AT(TEST_HIGH), 4, 0x11);
    begin_step("it writes other data to them");
    write_test_pages(TEST_AT(TEST_HIGH), 4, 0x22);
    take_a_break();
}

static void reads_last(void)
{
    begin_step("a third process maps store 1 and reads what the killed one wrote");
    expect_xmmap(TEST_LOW, 1, 4);
    expect_stored(1, 4, 0x22);
    take_a_break();
}

static void run_test(void)
{
    int second;
    expect_to_run(expect_created(writes_and_returns, 0));
    second = expect_to_run(expect_created(reads_and_writes, 0));
    begin_step("main kills the second process");
    expect_success("kill", kill(second));
    expect_to_run(expect_created(reads_last, 0));
}
