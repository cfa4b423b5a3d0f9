/* What only C can say: weak references to things that a host may lack, and code that runs at its start and end. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/auxv.h>

#pragma weak dladdr
#pragma weak dlopen
#define WEAK __attribute__((weak))

extern char __libc_single_threaded WEAK;
extern const ElfW(Ehdr) __ehdr_start WEAK __attribute__((visibility("hidden")));
extern void __lsan_do_leak_check(void) WEAK;
extern void __tsan_acquire(void *) WEAK, __tsan_release(void *) WEAK;
extern void AnnotateIgnoreReadsBegin(const char *, int) WEAK, AnnotateIgnoreReadsEnd(const char *, int) WEAK;

void pagelab_at_start(void), pagelab_before_leak_check(void);

/* glibc says so from 2.32 on. With any other libc a program is taken to have threads. */
bool pagelab_single_threaded(void)
{
    return &__libc_single_threaded && __libc_single_threaded;
}

bool pagelab_in_shared_object(void)
{
    return &__ehdr_start && (unsigned long)&__ehdr_start + __ehdr_start.e_phoff != getauxval(AT_PHDR);
}

/* The handler must outlive dlclose, also where the archive is part of a plug-in. Called before each new region. */
bool pagelab_stay_loaded(void)
{
    static bool registered;
    Dl_info about;
    if (!pagelab_in_shared_object())
        return true;
    /* A shared object's destructors come too late for the leak check. */
    if (__lsan_do_leak_check && !registered)
        registered = atexit(pagelab_before_leak_check) == 0;
    if (!dladdr || !dlopen)
        return true;
    return dladdr((void *)&__ehdr_start, &about) && dlopen(about.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE);
}

/* Before glibc 2.28, pthread_atfork needs -pthread, which a course's Makefile lacks. The LSB's call behind it does not. */
int pagelab_at_fork(void (*before)(void), void (*after)(void))
{
#ifdef __GLIBC__
    extern int __register_atfork(void (*)(void), void (*)(void), void (*)(void), void *);
    extern void *__dso_handle __attribute__((visibility("hidden")));
    return __register_atfork(before, after, after, __dso_handle);
#else
    return pthread_atfork(before, after, after);
#endif
}

/* ThreadSanitizer cannot see our lock, and would take the pager's copying of pages for the program's. */
void pagelab_tell_of_lock(void *lock, bool taken)
{
    if (__tsan_acquire && __tsan_release)
        (taken ? __tsan_acquire : __tsan_release)(lock);
}

void pagelab_hide_accesses(bool hide)
{
    if (AnnotateIgnoreReadsBegin && AnnotateIgnoreReadsEnd)
        (hide ? AnnotateIgnoreReadsBegin : AnnotateIgnoreReadsEnd)(__FILE__, __LINE__);
}

__attribute__((constructor(101))) static void start(void)
{
    pagelab_at_start();
}

/* After the host's own exit handlers and destructors, and before LeakSanitizer reads all of the heap. */
__attribute__((destructor(101))) static void end(void)
{
    if (__lsan_do_leak_check)
        pagelab_before_leak_check();
}
