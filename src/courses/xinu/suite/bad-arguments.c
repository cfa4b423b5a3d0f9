static void expect_refusal(char *call, int first, int second, int result)
{
    if (result == SYSERR)
        return;
    begin_failure();
    kprintf("Expected SYSERR from ");
    kprintf(call, first, second);
    kprintf("; saw %d.", result);
    end_verdict();
}

/* It touches nothing that it maps. */
static void asks(void)
{
    begin_step("a process maps page 4096, the lowest that it may");
    expect_xmmap(4096, 1, 4);

    begin_step("it asks to map pages of the lowest 16 MB");
    expect_get_bs(2, 4);
    expect_refusal("xmmap(%d, %d, 4)", 2000, 2, xmmap(2000, 2, 4));
    expect_refusal("xmmap(%d, %d, 4)", 4095, 2, xmmap(4095, 2, 4));

    begin_step("it asks for a store that does not exist");
#if TEST_HAS_GET_BS
    expect_refusal("get_bs(%d, %d)", TEST_NO_STORE, 4, get_bs(TEST_NO_STORE, 4));
#endif
    expect_refusal("xmmap(0x%x, %d, 4)", TEST_HIGH, TEST_NO_STORE, xmmap(TEST_HIGH, TEST_NO_STORE, 4));

    begin_step("it asks for a size that no store can have");
#if TEST_HAS_GET_BS
    expect_refusal("get_bs(%d, %d)", 3, 0, get_bs(3, 0));
    expect_refusal("get_bs(%d, %d)", 4, TEST_TOO_MANY_PAGES, get_bs(4, TEST_TOO_MANY_PAGES));
#else
    expect_refusal("xmmap(0x%x, 4, %d)", TEST_HIGH, TEST_TOO_MANY_PAGES,
                   xmmap(TEST_HIGH, 4, TEST_TOO_MANY_PAGES));
#endif
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(asks, 0));
}
