static void expect_vfreemem(char *block)
{
    expect_success("vfreemem", vfreemem((void *)block, 10 * NBPG));
}

/* 35 pages leave room for a stack and the kernel's own books, and need all three blocks. */
static void frees_and_asks(void)
{
    char *first, *middle, *last, *whole;
    begin_step("a process with a heap of 40 pages takes three blocks of 10");
    first = expect_block(10);
    middle = expect_block(10);
    last = expect_block(10);

    begin_step("it frees the first and the last, and then the middle one");
    expect_vfreemem(first);
    expect_vfreemem(last);
    expect_vfreemem(middle);

    begin_step("it asks for a block of 35 pages");
    whole = expect_block(35);
    if (middle + 10 * NBPG <= whole || whole + 35 * NBPG <= middle)
        TEST_FAIL(("Expected it to overlap the freed block at 0x%08x; saw it at 0x%08x.",
                   (int)(long)middle, (int)(long)whole));
    begin_step("it writes to that block and reads it");
    write_test_pages(whole, 35, 0x11);
    expect_pages(whole, 35, 0x11);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_created(frees_and_asks, 40));
}
