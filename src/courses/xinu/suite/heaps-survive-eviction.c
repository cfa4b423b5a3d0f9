/* A kernel may keep a stack and its own books in the heap, or beside it in the store. */
#define TEST_HEAP (TEST_STORE_PAGES < 200 ? TEST_STORE_PAGES : 200)
#define TEST_BLOCK (TEST_HEAP - 5)

static volatile int owner_number;

static void owns_heap(void)
{
    char *block;
    begin_step("it takes most of its heap as one block, and writes to it");
    block = expect_block(TEST_BLOCK);
    write_test_pages(block, TEST_BLOCK, 0x10 + owner_number);
    take_a_break();
    begin_step("the next of these processes reads its block again");
    expect_pages(block, TEST_BLOCK, 0x10 + owner_number);
    take_a_break();
}

/* Their blocks cannot all be in frames, so each evicts the pages of others. */
static void run_test(void)
{
    int pids[TEST_STORES], owners = NFRAMES < TEST_BLOCK ? 2 : NFRAMES / TEST_BLOCK + 1;
    for (owner_number = 0; owner_number < owners; owner_number++)
        pids[owner_number] = expect_to_run(expect_created(owns_heap, TEST_HEAP));
    for (owner_number = 0; owner_number < owners; owner_number++)
        expect_to_run(pids[owner_number]);
}
