/* Generated from src/abi/cse473/y2020.rs by `make headers`. Do not edit. */

#ifndef PAGELAB_473_MM_H
#define PAGELAB_473_MM_H

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The driver's side. It defines mm_logger, which is called from a signal handler and must not touch
 * the region. Nor may it wait for a lock that another thread holds while it touches the region, as
 * stdout's is held by a printf of a string there.
 *
 * `fault_type` is 0 or 1 for a read or write that loads a page, 2 for the first write to
 * a resident page, and 3 or 4 for a read or write that only sets the reference bit. */
__attribute__((visibility("default")))
void mm_logger(int virt_page, int fault_type, int evicted_page, int write_back, unsigned int phy_addr);
void print_stats(void);

/* The course's driver expects its log to be defined here. pagelab does not use it. */
struct MM_stats {
    int virt_page;
    int fault_type;
    int evicted_page;
    int write_back;
    unsigned int phy_addr;
};
static int statCounter __attribute__((unused));
__attribute__((weak)) struct MM_stats *stats;

#ifdef __cplusplus
}
#endif

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Starts managing the `vm_size` bytes at `vm` as pages of `page_size` bytes, at most `n_frames` of
 * them resident. `policy` is 1 for FIFO or 2 for third chance. From then on, each access that the
 * rules must see is reported to `mm_logger`. A second call replaces the first.
 *
 * A bad argument prints one line on stderr and exits with status 2.
 *
 * # Safety
 * The region is the caller's own memory. Call `mm_finish` before freeing it.
 */
void mm_init(void *vm, int vm_size, int n_frames, int page_size, int policy);

/**
 * Gives the region the protection that it had, and restores the earlier SIGSEGV handler. Does nothing
 * if there is no region. No other thread may be using the region meanwhile.
 */
void mm_finish(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PAGELAB_473_MM_H */
