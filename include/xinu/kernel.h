/* Xinu's constants and calls, for a program that is linked with libpagelab-xinu.a.
 *
 * With -DXINU_BASIC_NAMES, only the paging calls, the basic process calls and their constants are
 * defined. Every other name is then the program's own to define, or is libc's. */
#ifndef PAGELAB_XINU_KERNEL_H
#define PAGELAB_XINU_KERNEL_H

#include "calls.h"
#include "edition.h"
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
#define getpid xinu_getpid
#define grpolicy xinu_grpolicy
#define kill xinu_kill
#define kprintf xinu_kprintf
#define main xinu_main
#define read_bs xinu_read_bs
#define resume xinu_resume
#define screate xinu_screate
#define signal xinu_signal
#define sleep xinu_sleep
#define suspend xinu_suspend
#define vcreate xinu_vcreate
#define vfreemem xinu_vfreemem
#define vgetmem xinu_vgetmem
#define wait xinu_wait
#define write_bs xinu_write_bs
#define xmmap xinu_xmmap
#define xmunmap xinu_xmunmap

#ifdef XINU_EDITION
#define enable_pr_debug xinu_enable_pr_debug
#define disable_pr_debug xinu_disable_pr_debug
#else
#define get_bs xinu_get_bs
#define release_bs xinu_release_bs
#define srpolicy xinu_srpolicy
#endif

/* The basic names end here. Adding one above would break the programs that have it themselves. */
#ifndef XINU_BASIC_NAMES

#include "console.h"
#include "skeleton.h"
#include "tables.h"

#define MINSTK 4096
#define BACKING_STORE_BASE 0x00800000
#if XINU_STORE_COUNT == 8
#define BACKING_STORE_UNIT_SIZE 0x00100000
#else
#define BACKING_STORE_UNIT_SIZE 0x00080000
#endif
#define EMPTY (-1)
#define BADPID (-1)
#define NULLPROC 0
#define NULLCH '\0'
#define MAXINT 0x7fffffff

typedef char Bool;
typedef short STATWORD[1];
typedef unsigned char u_char;
typedef unsigned short u_short;
typedef unsigned int u_int;
typedef unsigned long u_long;

#define send xinu_send

/* A program may have a variable of one of these names. */
#define getmem(...) xinu_getmem(__VA_ARGS__)
#define freemem(...) xinu_freemem(__VA_ARGS__)
#define sleep10(...) xinu_sleep10(__VA_ARGS__)
#define sleep100(...) xinu_sleep100(__VA_ARGS__)
#define sleep1000(...) xinu_sleep1000(__VA_ARGS__)
#define getprio(...) xinu_getprio(__VA_ARGS__)
#define chprio(...) xinu_chprio(__VA_ARGS__)
#define scount(...) xinu_scount(__VA_ARGS__)
#define signaln(...) xinu_signaln(__VA_ARGS__)
#define receive(...) xinu_receive(__VA_ARGS__)
#define recvclr(...) xinu_recvclr(__VA_ARGS__)

#define XINU_OWN_TABLE _Pragma("GCC error \"xinu: it needs its own kernel's tables (proctab, frm_tab, bsm_tab), which differ in each student's kernel\"") 0
#define proctab XINU_OWN_TABLE
#define frm_tab XINU_OWN_TABLE
#define bsm_tab XINU_OWN_TABLE
#define NRU _Pragma("GCC error \"xinu: NRU is not offered: it needs a timer that clears accessed bits, and processes here are never interrupted\"") 0

#endif /* XINU_BASIC_NAMES */
#endif
