/* The entries of a page directory and a page table, and the parts of an address, as Intel lays them out. */
#ifdef XINU_BASIC_NAMES
#include_next <tables.h> /* the program's own */
#elif !defined PAGELAB_XINU_TABLES_H
#define PAGELAB_XINU_TABLES_H

typedef struct {
    unsigned pd_pres : 1, pd_write : 1, pd_user : 1, pd_pwt : 1, pd_pcd : 1, pd_acc : 1, pd_mbz : 1, pd_fmb : 1;
    unsigned pd_global : 1, pd_avail : 3, pd_base : 20;
} pd_t;

typedef struct {
    unsigned pt_pres : 1, pt_write : 1, pt_user : 1, pt_pwt : 1, pt_pcd : 1, pt_acc : 1, pt_dirty : 1, pt_mbz : 1;
    unsigned pt_global : 1, pt_avail : 3, pt_base : 20;
} pt_t;

typedef struct {
    unsigned pg_offset : 12, pt_offset : 10, pd_offset : 10;
} virt_addr_t;

#endif
