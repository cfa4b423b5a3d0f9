static void free_block(char *block)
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
    free_block(first);
    free_block(last);
    free_block(middle);

    begin_step("it asks for a block of 35 pages");
    whole = expect_block(35);
    begin_step("it writes to that block and reads it");
    fill_pages(whole, 35, 0x11);
    expect_pages(whole, 35, 0x11);
    take_a_break();
}

static void run_test(void)
{
    begin_step("main makes a process with vcreate");
    run_process(new_process(frees_and_asks, 40));
}
