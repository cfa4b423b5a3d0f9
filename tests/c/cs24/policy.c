/* A user's policy, in 2015's form or with -DLATER in 2016's. It is FIFO. With -DTICKING it also
 * closes accessed pages at each tick. It checks what it is told, and uses malloc and rand throughout. */
#include "../expect.h"

#include <stdint.h>
#include <stdlib.h>

#ifdef LATER
typedef uint16_t page_t;
#else
typedef unsigned page_t;
#endif

int is_page_resident(page_t), is_page_accessed(page_t);
void clear_page_accessed(page_t), set_page_permission(page_t, int);

static struct node {
    struct node *next;
    page_t page;
} *front, **back = &front;
static int length;

static page_t pop(void)
{
    struct node *node = front;
    page_t page = node->page;
    if (!(front = node->next))
        back = &front;
    free(node);
    length--;
    return page;
}

void policy_page_mapped(page_t page)
{
    EXPECT(is_page_resident(page) == 1 && (*back = calloc(1, sizeof **back)));
    (*back)->page = page;
    back = &(*back)->next;
    length++;
}

void policy_timer_tick(void)
{
#ifdef TICKING
    (void)rand();
    for (int left = length; left > 0; left--) {
        page_t page = pop();
        policy_page_mapped(page);
        if (is_page_accessed(page)) {
            clear_page_accessed(page);
            set_page_permission(page, 0x10);
        }
    }
#endif
}

#ifdef LATER
int policy_init(int max_resident)
{
    return max_resident != 13;
}

void policy_cleanup(void)
{
    fprintf(stderr, "cleanup with %d pages\n", length);
}

/* The upper bits of the register are unspecified. */
unsigned choose_and_evict_victim_page(void)
{
    return 0xabcd0000 | (getenv("BAD_VICTIM") ? 4000 : pop());
}
#else
int policy_init(void)
{
    return 0;
}

page_t choose_victim_page(void)
{
    return front->page;
}

void policy_page_unmapped(page_t page)
{
    EXPECT(!is_page_resident(page) && pop() == page);
}
#endif
