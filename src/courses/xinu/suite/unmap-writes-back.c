/* It stays alive, so that only xmunmap can have saved its pages. */
static void writes_and_unmaps(void)
{
    begin_step("a process maps store 1 and writes to 4 pages");
    write_test_pages(expect_xmmap(TEST_LOW, 1, 4), 4, 0x11);
    begin_step("it unmaps them");
    expect_success("xmunmap", xmunmap(TEST_LOW));
    take_a_break();
}

static void reads_later(void)
{
    begin_step("a second process maps store 1 at another address and reads the pages");
    expect_xmmap(TEST_HIGH, 1, 4);
    expect_stored(1, 4, 0x11);
    expect_pages(TEST_AT(TEST_HIGH), 4, 0x11);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(writes_and_unmaps, 0));
    expect_to_run(expect_created(reads_later, 0));
}
