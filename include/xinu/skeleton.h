/* Generated from src/abi/xinu/skeleton.rs by `make headers`. Do not edit. */

#ifndef PAGELAB_XINU_SKELETON_H
#define PAGELAB_XINU_SKELETON_H

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Takes a block from the kernel's heap, which is global, or returns `(WORD *)SYSERR`.
 */
int *xinu_getmem(unsigned int nbytes);

int xinu_freemem(void *block, unsigned int nbytes);

int xinu_sleep10(int tenths);

int xinu_sleep100(int hundredths);

int xinu_sleep1000(int milliseconds);

int xinu_getprio(int pid);

/**
 * Returns the earlier priority.
 */
int xinu_chprio(int pid, int priority);

/**
 * A semaphore's count; below zero, how many wait.
 */
int xinu_scount(int semaphore);

int xinu_signaln(int semaphore, int count);

/**
 * Leaves a word for a process, unless it has one that it has not taken.
 */
int xinu_send(int pid, int message);

/**
 * Waits for a message, and takes it.
 */
int xinu_receive(void);

/**
 * Takes the message that is waiting, or returns OK if there is none.
 */
int xinu_recvclr(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PAGELAB_XINU_SKELETON_H */
