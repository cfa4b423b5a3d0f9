static void owns_heap(void)
{
    begin_step("it takes a block and writes to it");
    write_test_pages(expect_block(1), 1, 0x11);
    take_a_break();
}

/* The kernel chooses which store the heap has, so every one is tried. */
static void maps_every_store(void)
{
    int store, refused = 0;
    begin_step("a second process asks to map each of the stores");
    for (store = 0; store < TEST_STORES; store++)
        refused += xmmap(TEST_LOW + store, store, 1) == SYSERR;
    if (refused != 1)
        TEST_FAIL(("Expected xmmap to refuse 1 of the %d stores; saw it refuse %d.", store, refused));
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(owns_heap, 10));
    expect_to_run(expect_created(maps_every_store, 0));
}
