/* These are at least 1024 pages, so they cannot all be in frames beside their page table. */
#define TEST_ALL_PAGES (TEST_STORES * TEST_STORE_PAGES)

static void overfills(void)
{
    char *pages = TEST_AT(TEST_LOW);
    int store, page;
    begin_step("a process maps more pages than fit in the frames");
    for (store = 0; store < TEST_STORES; store++)
        expect_xmmap(TEST_LOW + store * TEST_STORE_PAGES, store, TEST_STORE_PAGES);

    begin_step("it writes to them all");
    write_test_pages(pages, TEST_ALL_PAGES, 0x11);
    begin_step("it reads them in the same order");
    for (page = 0; page < TEST_ALL_PAGES; page++)
        expect_page(pages, page, 0x11);

    begin_step("it writes other data to them all");
    write_test_pages(pages, TEST_ALL_PAGES, 0x22);
    begin_step("it reads them backwards");
    expect_pages(pages, TEST_ALL_PAGES, 0x22);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(overfills, 0));
}
