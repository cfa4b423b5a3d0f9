/* Generated from src/abi/xinu/calls.rs by `make headers`. Do not edit. */

#ifndef PAGELAB_XINU_CALLS_H
#define PAGELAB_XINU_CALLS_H

/**
 * The number of a backing store, from 0 to 15, or to 7 in an edition with 8.
 */
typedef unsigned int bsd_t;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Maps the first `npages` of a store at `virtpage`, which is 4096 or above.
 */
int xinu_xmmap(int virtpage, bsd_t store, int npages);

/**
 * Removes the mapping that starts at `virtpage`, and writes back its dirty pages.
 */
int xinu_xmunmap(int virtpage);

/**
 * Makes a store of 1 to 128 pages, or 256 in an edition with 8 stores, unless it exists, and
 * returns its size.
 */
int xinu_get_bs(bsd_t store, unsigned int npages);

/**
 * Frees a store that no process has mapped.
 */
int xinu_release_bs(bsd_t store);

/**
 * Copies one page of a store to the 4096 bytes at `dst`.
 */
int xinu_read_bs(void *dst, bsd_t store, int page);

/**
 * Copies the 4096 bytes at `src` to one page of a store.
 */
int xinu_write_bs(const void *src, bsd_t store, int page);

/**
 * Takes a block from the caller's private heap, or returns `(WORD *)SYSERR`.
 */
int *xinu_vgetmem(unsigned int nbytes);

/**
 * Gives back a whole block from `vgetmem`, with the size that it was asked for.
 */
int xinu_vfreemem(void *block, unsigned int nbytes);

/**
 * Chooses the edition's policy 3 or 4, at any time.
 */
int xinu_srpolicy(int policy);

int xinu_grpolicy(void);

/**
 * From now on, each replaced frame's number is printed on a line of its own.
 */
int xinu_enable_pr_debug(void);

int xinu_disable_pr_debug(void);

/**
 * Makes a suspended process ready, and returns its priority. It runs at once unless that is below
 * the caller's.
 */
int xinu_resume(int pid);

/**
 * Suspends a running or ready process, and returns its priority.
 */
int xinu_suspend(int pid);

int xinu_kill(int pid);

/**
 * Sleeps on the virtual clock, which moves only when no process is ready. 0 lets equals run first.
 */
int xinu_sleep(int seconds);

int xinu_getpid(void);

/**
 * Returns a new semaphore.
 */
int xinu_screate(int count);

int xinu_wait(int semaphore);

int xinu_signal(int semaphore);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PAGELAB_XINU_CALLS_H */
