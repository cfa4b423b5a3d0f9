static void copies(void)
{
    begin_step("a process maps 2 pages of store 1, and does not touch them yet");
    expect_xmmap(TEST_LOW, 1, 2);
    begin_step("it writes both with write_bs");
    write_test_store(1, 2, 0x11);
    begin_step("it reads them with read_bs");
    expect_stored(1, 2, 0x11);
    begin_step("it reads them through the mapping");
    expect_pages(TEST_AT(TEST_LOW), 2, 0x11);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(copies, 0));
}
