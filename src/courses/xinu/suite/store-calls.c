static int copied_pages[2][TEST_WORDS];

static void copies(void)
{
    char *copies = (char *)copied_pages, *pages;
    int page;
    begin_step("a process maps 2 pages of store 1, and does not touch them yet");
    pages = map_store(TEST_LOW, 1, 2);

    begin_step("it writes both with write_bs");
    fill_pages(copies, 2, 0x11);
    for (page = 0; page < 2; page++)
        expect_success("write_bs", write_bs(copies + page * NBPG, 1, page));

    begin_step("it reads them with read_bs, over other data");
    fill_pages(copies, 2, 0x22);
    for (page = 0; page < 2; page++)
        expect_success("read_bs", read_bs(copies + page * NBPG, 1, page));
    expect_pages(copies, 2, 0x11);

    begin_step("it reads them through the mapping");
    expect_pages(pages, 2, 0x11);
    take_a_break();
}

static void run_test(void)
{
    run_process(new_process(copies, 0));
}
