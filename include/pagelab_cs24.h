/* Generated from src/abi/cs24/interface.rs by `make headers`. Do not edit. */

#ifndef PAGELAB_CS24_H
#define PAGELAB_CS24_H

#define PAGEPERM_NONE 16

#define PAGEPERM_READ 32

#define PAGEPERM_RDWR 64

/**
 * Only the low 16 bits count, so callers whose `page_t` is `uint16_t` are served too.
 */
typedef unsigned int page_t;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Maps the pool, starts the policy and the timer, and returns the pool's start. If it cannot, it
 * says why and exits with status 2.
 */
void *vmem_init(unsigned int max_resident);

/**
 * Stops the timer, then the policy, and unmaps the pool. The two counters keep their values.
 */
void vmem_cleanup(void);

void *get_vmem_start(void);

/**
 * Just past the pool's last byte.
 */
void *get_vmem_end(void);

void *page_to_addr(page_t page);

page_t addr_to_page(void *addr);

/**
 * Signals taken inside the pool.
 */
unsigned int get_num_faults(void);

/**
 * Pages loaded, first touches included.
 */
unsigned int get_num_loads(void);

/**
 * 1 or 0.
 */
int is_page_resident(page_t page);

/**
 * 2 or 0.
 */
int is_page_accessed(page_t page);

/**
 * 4 or 0.
 */
int is_page_dirty(page_t page);

/**
 * Loads an absent page into a free frame, unaccessed and closed. A user's policy is not told.
 */
void set_page_resident(page_t page);

/**
 * This and the next three leave the protection alone, and do nothing to an absent page.
 */
void set_page_accessed(page_t page);

void clear_page_accessed(page_t page);

void set_page_dirty(page_t page);

/**
 * A page that has been written is still saved when it is evicted.
 */
void clear_page_dirty(page_t page);

/**
 * Evicts the page, saving it first if need be. A user's policy is not told.
 */
void clear_page_entry(page_t page);

/**
 * A PAGEPERM value, or 0 for an absent page, whose entry is clear.
 */
int get_page_permission(page_t page);

/**
 * An absent page cannot be opened.
 */
void set_page_permission(page_t page, int perm);

int pageperm_to_mmap(int perm);

/**
 * Empties the allocator. This and `vmem_alloc` give way to a user's own `vmalloc.c`.
 */
void vmem_alloc_init(void);

/**
 * The next `size` bytes of the pool, or NULL if there are not that many left.
 */
void *vmem_alloc(unsigned int size);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PAGELAB_CS24_H */
