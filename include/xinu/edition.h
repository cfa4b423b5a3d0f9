/* The assignment's edition: -DXINU_POLICIES=SC,AGING -DXINU_STORES=8x256. Without them, FIFO,LRU and 16x128.
 * The 2026 edition is -DXINU_EDITION=2026 alone. */
#ifndef PAGELAB_XINU_EDITION_H
#define PAGELAB_XINU_EDITION_H

#ifdef XINU_EDITION
#if XINU_EDITION != 2026 || defined XINU_POLICIES || defined XINU_STORES
#error "xinu: XINU_EDITION must be 2026, without XINU_POLICIES and XINU_STORES"
#endif
/* It has only SC, but its paging.h still defines AGING. */
#define XINU_POLICIES SC,AGING
#define XINU_STORES 8x256
#endif

#ifndef XINU_STORES
#define XINU_STORES 16x128
#endif

/* As src/xinu/edition.rs numbers them. */
#define XINU_IS_FIFO 1
#define XINU_IS_LRU 2
#define XINU_IS_SC 3
#define XINU_IS_AGING 4
#define XINU_IS_LFU 5
#define XINU_IS_16x128 16
#define XINU_IS_8x256 8
#define XINU_FIRST(first, ...) XINU_IS_##first
#define XINU_SECOND(first, second) XINU_IS_##second
#define XINU_APPLY(macro, ...) macro(__VA_ARGS__)
#ifdef XINU_POLICIES
#define XINU_THREE XINU_APPLY(XINU_FIRST, XINU_POLICIES)
#define XINU_FOUR XINU_APPLY(XINU_SECOND, XINU_POLICIES)
#else
#define XINU_THREE XINU_IS_FIFO
#define XINU_FOUR XINU_IS_LRU
#endif

#if XINU_THREE < 1 || XINU_THREE > 5 || XINU_FOUR < 1 || XINU_FOUR > 5 || XINU_THREE == XINU_FOUR
#error "xinu: XINU_POLICIES must be two of SC, AGING, LFU, FIFO and LRU; NRU and others are not offered"
#elif XINU_APPLY(XINU_FIRST, XINU_STORES, ) == 8
#define XINU_STORE_COUNT 8
#elif XINU_APPLY(XINU_FIRST, XINU_STORES, ) == 16
#define XINU_STORE_COUNT 16
#else
#error "xinu: XINU_STORES must be 16x128 or 8x256"
#endif

/* The library reads this. */
#ifdef XINU_EDITION
__attribute__((weak)) int xinu_edition[3] = {XINU_THREE, 0, XINU_STORE_COUNT};
#else
__attribute__((weak)) int xinu_edition[3] = {XINU_THREE, XINU_FOUR, XINU_STORE_COUNT};
#endif

/* Each policy's number. FIFO and the like come after these tests, which they would garble. */
#if XINU_THREE == XINU_IS_FIFO
#define XINU_FIFO 3
#elif XINU_FOUR == XINU_IS_FIFO
#define XINU_FIFO 4
#endif
#if XINU_THREE == XINU_IS_LRU
#define XINU_LRU 3
#elif XINU_FOUR == XINU_IS_LRU
#define XINU_LRU 4
#endif
#if XINU_THREE == XINU_IS_SC
#define XINU_SC 3
#elif XINU_FOUR == XINU_IS_SC
#define XINU_SC 4
#endif
#if XINU_THREE == XINU_IS_AGING
#define XINU_AGING 3
#elif XINU_FOUR == XINU_IS_AGING
#define XINU_AGING 4
#endif
#if XINU_THREE == XINU_IS_LFU
#define XINU_LFU 3
#elif XINU_FOUR == XINU_IS_LFU
#define XINU_LFU 4
#endif

/* They are plain numbers, so that a program may define them again with the same values. */
#if defined XINU_FIFO && XINU_FIFO == 3
#define FIFO 3
#elif defined XINU_FIFO
#define FIFO 4
#endif
#if defined XINU_LRU && XINU_LRU == 3
#define LRU 3
#elif defined XINU_LRU
#define LRU 4
#endif
#if defined XINU_SC && XINU_SC == 3
#define SC 3
#elif defined XINU_SC
#define SC 4
#endif
#if defined XINU_AGING && XINU_AGING == 3
#define AGING 3
#elif defined XINU_AGING
#define AGING 4
#endif
#if defined XINU_LFU && XINU_LFU == 3
#define LFU 3
#elif defined XINU_LFU
#define LFU 4
#endif

#endif
