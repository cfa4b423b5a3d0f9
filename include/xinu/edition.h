/* The assignment's edition: -DXINU_POLICIES=SC,AGING -DXINU_STORES=8x256. Without them, FIFO,LRU and 16x128. */
#ifndef PAGELAB_XINU_EDITION_H
#define PAGELAB_XINU_EDITION_H

#ifndef XINU_POLICIES
#define XINU_POLICIES FIFO, LRU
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
#define XINU_THREE XINU_APPLY(XINU_FIRST, XINU_POLICIES)
#define XINU_FOUR XINU_APPLY(XINU_SECOND, XINU_POLICIES)

#if XINU_THREE < 1 || XINU_THREE > 5 || XINU_FOUR < 1 || XINU_FOUR > 5 || XINU_THREE == XINU_FOUR
#error "xinu: XINU_POLICIES must be two of SC, AGING, LFU, FIFO and LRU; NRU and others are not offered"
#elif XINU_APPLY(XINU_FIRST, XINU_STORES, ) == 8
#define XINU_STORE_COUNT 8
#define BACKING_STORE_UNIT_SIZE 0x00100000
#elif XINU_APPLY(XINU_FIRST, XINU_STORES, ) == 16
#define XINU_STORE_COUNT 16
#define BACKING_STORE_UNIT_SIZE 0x00080000
#else
#error "xinu: XINU_STORES must be 16x128 or 8x256"
#endif
#define BACKING_STORE_BASE 0x00800000

/* The library reads this. */
__attribute__((weak)) int xinu_edition[3] = {XINU_THREE, XINU_FOUR, XINU_STORE_COUNT};

/* The names are defined last, as that spoils the tests above. */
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

#ifdef XINU_FIFO
#define FIFO XINU_FIFO
#endif
#ifdef XINU_LRU
#define LRU XINU_LRU
#endif
#ifdef XINU_SC
#define SC XINU_SC
#endif
#ifdef XINU_AGING
#define AGING XINU_AGING
#endif
#ifdef XINU_LFU
#define LFU XINU_LFU
#endif

#endif
