static void writes_and_reads(void)
{
    char *pages;
    begin_step("a process maps 8 pages of store 1");
    pages = expect_xmmap(TEST_LOW, 1, 8);
    begin_step("it writes to them");
    write_test_pages(pages, 8, 0x11);
    take_a_break();
    begin_step("it reads them after other processes have run");
    expect_pages(pages, 8, 0x11);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_to_run(expect_created(writes_and_reads, 0)));
}
