/* The tighter baseline: the textbook pager, changed to make our system calls and to do nothing else. Alternate pages
 * get different advice so that mappings stay apart, nearby pages close with one call, and other signals are blocked. */
#define MINIMAL
#include <signal.h>

static void protect(int page, int protection);
static void prepare(struct sigaction *action, int pages);

#include "textbook.c"

enum { BATCH = 64, MAX_GAP = 16 };
static int batch[BATCH], batched;
static char *open_pages;

static void commit(void)
{
    for (int i = 1; i < batched; i++)
        for (int j = i, page = batch[i]; j > 0 && batch[j - 1] > page; j--)
            batch[j] = batch[j - 1], batch[j - 1] = page;
    for (int next = 0; next < batched;) {
        int first = batch[next], end = batch[next++] + 1;
        while (next < batched && batch[next] - end <= MAX_GAP && !memchr(open_pages + end, 1, batch[next] - end))
            end = batch[next++] + 1;
        protect_run(first, end - first, PROT_NONE);
    }
    batched = 0;
}

static void protect(int page, int protection)
{
    if (protection == PROT_NONE) {
        open_pages[batch[batched++] = page] = 0;
        if (batched == BATCH)
            commit();
    } else {
        commit();
        open_pages[page] = 1;
        protect_run(page, 1, protection);
    }
}

static void prepare(struct sigaction *action, int pages)
{
    sigfillset(&action->sa_mask);
    if (!(open_pages = calloc(pages, 1)))
        abort();
    for (int page = 1; page < pages; page += 2)
        if (madvise(base + (size_t)page * size, size, MADV_SEQUENTIAL) != 0)
            abort();
}
