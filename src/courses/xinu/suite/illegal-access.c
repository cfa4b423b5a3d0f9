static volatile int offence_begun;

/* It only reads, so that a kernel which allows the access is not damaged by it. */
static void read_illegally(int page)
{
    volatile int *word = (int *)TEST_AT(page);
    offence_begun = 1;
    (void)*word;
    TEST_FAIL(("Expected the process to be killed; saw it read address 0x%08x.", (int)(long)word));
}

static void stands_by(void)
{
    begin_step("a process maps store 1 and writes to it");
    write_test_pages(expect_xmmap(TEST_LOW, 1, 2), 2, 0x11);
    take_a_break();
    begin_step("the first process reads its pages again");
    expect_pages(TEST_AT(TEST_LOW), 2, 0x11);
    take_a_break();
}

static void reads_nothing_mapped(void)
{
    begin_step("another process reads an address that nobody has mapped");
    read_illegally(TEST_HIGH);
}

static void reads_anothers_page(void)
{
    begin_step("another process reads an address that only the first has mapped");
    read_illegally(TEST_LOW);
}

static void reads_past_the_end(void)
{
    begin_step("another process maps 2 pages of store 2 and writes to them");
    write_test_pages(expect_xmmap(TEST_HIGH, 2, 2), 2, 0x22);
    begin_step("it reads the page after them");
    read_illegally(TEST_HIGH + 2);
}

static void run_offender(void (*body)(void))
{
    offence_begun = 0;
    let_run(expect_created(body, 0));
    if (!offence_begun)
        TEST_FAIL(("Expected the process to live; saw it killed."));
}

static void run_test(void)
{
    int bystander = expect_to_run(expect_created(stands_by, 0));
    run_offender(reads_nothing_mapped);
    run_offender(reads_anothers_page);
    run_offender(reads_past_the_end);
    begin_step("main resumes the first process");
    expect_to_run(bystander);
}
