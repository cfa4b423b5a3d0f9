static void expect_size(int asked, int expected)
{
    int size = get_bs(1, asked);
    if (size != expected)
        TEST_FAIL(("Expected %d from get_bs(1, %d); saw %d.", expected, asked, size));
}

static void gets_and_releases(void)
{
    begin_step("a process gets store 1 with 10 pages, and maps it");
    expect_size(10, 10);
    expect_success("xmmap", xmmap(TEST_LOW, 1, 10));
    begin_step("it asks for the same store with 20 pages");
    expect_size(20, 10);
    begin_step("it unmaps the store and releases it");
    expect_success("xmunmap", xmunmap(TEST_LOW));
    /* A kernel may have freed the store with its last mapping, and refuse this. */
    release_bs(1);
    begin_step("it asks for the released store with 20 pages");
    expect_size(20, 20);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(gets_and_releases, 0));
}
