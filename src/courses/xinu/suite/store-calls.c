static int pages_to_copy[2][TEST_WORDS];

static void copies(void)
{
    char *source = (char *)pages_to_copy;
    int page;
    begin_step("a process maps 2 pages of store 1, and does not touch them yet");
    map_store(TEST_LOW, 1, 2);

    begin_step("it writes both with write_bs");
    fill_pages(source, 2, 0x11);
    for (page = 0; page < 2; page++)
        expect_success("write_bs", write_bs(source + page * NBPG, 1, page));

    begin_step("it reads them with read_bs");
    expect_stored(1, 2, 0x11);
    begin_step("it reads them through the mapping");
    expect_pages(TEST_AT(TEST_LOW), 2, 0x11);
    take_a_break();
}

static void run_test(void)
{
    run_process(new_process(copies, 0));
}
