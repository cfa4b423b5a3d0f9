/* Xinu's constants and calls, for a program that is linked with libpagelab-xinu.a. */
#ifndef PAGELAB_XINU_KERNEL_H
#define PAGELAB_XINU_KERNEL_H

#include "calls.h"
#include <stddef.h>

/* Xinu programs are old C, some of whose habits are errors from GCC 14 on. */
#if __GNUC__ >= 14
#pragma GCC diagnostic warning "-Wimplicit-function-declaration"
#pragma GCC diagnostic warning "-Wimplicit-int"
#pragma GCC diagnostic warning "-Wincompatible-pointer-types"
#pragma GCC diagnostic warning "-Wint-conversion"
#pragma GCC diagnostic warning "-Wreturn-mismatch"
#endif

#define OK 1
#define SYSERR (-1)
#define TRUE 1
#define FALSE 0
#define SYSCALL int
#define PROCESS int
#define WORD int
#define LOCAL static

#define NPROC 50
#define INITPRIO 20
#define INITSTK 4096
#define NBPG 4096
#define FRAME0 1024
#define NFRAMES 1024

extern int xinu_currpid;

/* Each makes a suspended process that calls `proc` with up to 16 ints and pointers, and returns its pid.
 * vcreate also gives it a private heap of `hsize` pages, in the lowest free store. */
int xinu_create(void *proc, int ssize, int prio, const char *name, int nargs, ...);
int xinu_vcreate(void *proc, int ssize, int hsize, int prio, const char *name, int nargs, ...);
int xinu_kprintf(const char *format, ...);

/* Several of Xinu's names are libc's too, so the library exports them all with a prefix. */
#define create xinu_create
#define currpid xinu_currpid
#define get_bs xinu_get_bs
#define getpid xinu_getpid
#define grpolicy xinu_grpolicy
#define kill xinu_kill
#define kprintf xinu_kprintf
#define main xinu_main
#define read_bs xinu_read_bs
#define release_bs xinu_release_bs
#define resume xinu_resume
#define screate xinu_screate
#define signal xinu_signal
#define sleep xinu_sleep
#define srpolicy xinu_srpolicy
#define suspend xinu_suspend
#define vcreate xinu_vcreate
#define vfreemem xinu_vfreemem
#define vgetmem xinu_vgetmem
#define wait xinu_wait
#define write_bs xinu_write_bs
#define xmmap xinu_xmmap
#define xmunmap xinu_xmunmap

#endif
