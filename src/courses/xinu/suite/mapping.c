static void writes_and_reads(void)
{
    char *pages;
    begin_step("a process maps 8 pages of store 1");
    pages = map_store(TEST_LOW, 1, 8);
    begin_step("it writes to them");
    fill_pages(pages, 8, 0x11);
    take_a_break();
    begin_step("it reads them after other processes have run");
    expect_pages(pages, 8, 0x11);
}

static void run_test(void)
{
    run_process(run_process(new_process(writes_and_reads, 0)));
}
