/* Generated from src/abi/general.rs by `make headers`. Do not edit. */

#ifndef PAGELAB_H
#define PAGELAB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * Why the pager had to see an access.
 */
typedef enum pagelab_event_kind {
    /**
     * The page was not resident.
     */
    PAGELAB_LOAD,
    /**
     * A resident clean page was written.
     */
    PAGELAB_FIRST_WRITE,
    /**
     * The access only set the reference bit.
     */
    PAGELAB_REFERENCE,
} pagelab_event_kind;

/**
 * Zeroed memory that is paged through a fixed number of 4 KiB frames and a swap file.
 *
 * Every function may be called from any thread. One that fails returns NULL or -1, and puts a
 * message in its `error` unless that is NULL; none exits. But if the swap file cannot be written
 * or read, the process stops with a message and status 2, since the access that needed it cannot
 * return an error.
 */
typedef struct pagelab_region pagelab_region;

/**
 * Why a call failed, as a C string.
 */
typedef struct pagelab_error {
    char message[512];
} pagelab_error;

typedef struct pagelab_event {
    enum pagelab_event_kind kind;
    bool write;
    /**
     * Whether the evicted page was dirty.
     */
    bool write_back;
    /**
     * Counted from the region's start.
     */
    size_t page;
    size_t frame;
    /**
     * The page that made way, or -1.
     */
    int64_t evicted;
} pagelab_event;

/**
 * Runs in a signal handler, one call at a time. It may call async-signal-safe functions and
 * `pagelab_get_counters`. It must return, and must not touch any region or wait for a lock that
 * another thread holds while it touches one.
 */
typedef void (*pagelab_callback)(const struct pagelab_event *event, void *user);

/**
 * Totals since a region was created.
 */
typedef struct pagelab_counters {
    /**
     * Pages loaded, first touches included.
     */
    uint64_t faults;
    uint64_t evictions;
    /**
     * Evicted pages that were dirty.
     */
    uint64_t write_backs;
    /**
     * Signals taken in the region, for any reason.
     */
    uint64_t signals;
} pagelab_counters;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Makes a region of `size` bytes, rounded up to whole pages, with at most `frames` of them in
 * memory.
 *
 * `policy` is "fifo", "lifo", "clock", "third-chance", "enhanced-second-chance", "clean-clock",
 * "lru", "clean-lru" or "rand". The swap file has no name, and lies in `swap_dir`; if that is
 * NULL, in $TMPDIR, /var/tmp or /tmp.
 */
struct pagelab_region *pagelab_create(size_t size,
                                      size_t frames,
                                      const char *policy,
                                      const char *swap_dir,
                                      struct pagelab_error *error);

/**
 * The region's first byte, or NULL if there is no such region.
 */
void *pagelab_base(const struct pagelab_region *region);

/**
 * Calls `callback` with `user` after each event from now on. NULL ends the calls.
 */
int pagelab_on_event(struct pagelab_region *region,
                     pagelab_callback callback,
                     void *user,
                     struct pagelab_error *error);

int pagelab_get_counters(const struct pagelab_region *region,
                         struct pagelab_counters *counters,
                         struct pagelab_error *error);

/**
 * Loads the pages of `len` bytes at `address` as if they were written, and keeps them until a
 * matching `pagelab_unpin`. A system call such as read(2) fails with EFAULT on memory that is not
 * pinned. Pins nest. Unless the whole region fits, one frame must stay unpinned. It also fails,
 * and pins nothing, if the process has no mappings left for another separate range.
 */
int pagelab_pin(struct pagelab_region *region, const void *address, size_t len, struct pagelab_error *error);

/**
 * Undoes one pin of each page, or fails and changes nothing if one of them is not pinned, or if a
 * gap in a pinned range would need more mappings than the process has left.
 */
int pagelab_unpin(struct pagelab_region *region,
                  const void *address,
                  size_t len,
                  struct pagelab_error *error);

/**
 * Unmaps the region and closes its swap file. NULL, or a region that is already destroyed, is
 * ignored.
 */
void pagelab_destroy(struct pagelab_region *region);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PAGELAB_H */
