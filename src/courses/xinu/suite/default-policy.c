/* The victim is the page whose frame a new page gets. Only two are judged, since the handout
 * leaves open where second chance starts to look the next time. */

#define TEST_FRAME0 1024
#define TEST_FRAMES 1024
/* These fill one page table, so that no frame goes to a second. */
#define TEST_MAPPED 1024

/* For each frame, 1 more than the page that was last seen in it. */
static short page_seen_in[TEST_FRAMES];
static int pages_loaded;

/* It reads physical memory, which marks no mapped page as accessed. */
static int frame_of_test_page(int page)
{
    volatile int *words;
    int frame;
    for (frame = 0; frame < TEST_FRAMES; frame++) {
        words = (int *)TEST_AT(TEST_FRAME0 + frame);
        if (words[0] == word_for(0x11, page, 0) && words[1] == word_for(0x11, page, 1))
            return frame;
    }
    return -1;
}

/* Writes to the next page. Returns the page that it replaced, or -1. */
static int load_test_page(void)
{
    int page = pages_loaded++, frame, victim;
    if (page == TEST_MAPPED)
        skip_test("The frames hold more pages than this test has.");
    write_test_page(TEST_AT(TEST_LOW), page, 0x11);
    frame = frame_of_test_page(page);
    if (frame < 0)
        TEST_FAIL(("Expected page %d's data in physical pages 1024 to 2047; saw it in none.", page));
    victim = page_seen_in[frame] - 1;
    page_seen_in[frame] = page + 1;
    return victim;
}

static void expect_victim(int expected, int victim)
{
    if (victim != expected)
        TEST_FAIL(("Expected page %d to take the frame of page %d; saw it take that of page %d.",
                   pages_loaded - 1, expected, victim));
}

static void replaces_twice(void)
{
    int store, victim;
    begin_step("a process maps at least 1024 pages");
    for (store = 0; store * TEST_STORE_PAGES < TEST_MAPPED; store++)
        expect_xmmap(TEST_LOW + store * TEST_STORE_PAGES, store, TEST_STORE_PAGES);

    begin_step("it writes to pages 0, 1, 2 and so on, until one is replaced");
    do
        victim = load_test_page();
    while (victim < 0);
    if (pages_loaded < 4)
        skip_test("Fewer than three pages were in frames at once, which shows no policy.");
    expect_victim(0, victim);

    /* The switch empties the TLB, so that the processor sets the accessed bit again. */
    take_a_break();
    begin_step("it reads page 1 again, and then writes to a new page");
    expect_page(TEST_AT(TEST_LOW), 1, 0x11);
    victim = frame_of_test_page(pages_loaded - 1) < 0 ? -1 : load_test_page();
    if (victim < 0)
        skip_test("Pages changed frames in a way that this test cannot follow.");
    expect_victim(TEST_SECOND_CHANCE ? 2 : 1, victim);
    take_a_break();
}

static void run_test(void)
{
    expect_to_run(expect_to_run(expect_created(replaces_twice, 0)));
}
