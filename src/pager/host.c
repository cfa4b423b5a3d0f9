/* What only C can say: weak references to things that a host may lack, and code that runs at its
 * start and end. A weak reference is null if the program has no such symbol. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

/* Old glibc has these two only with -ldl. */
#pragma weak dladdr
#pragma weak dlsym
/* A static link with old glibc has this only with -pthread. */
#pragma weak pthread_setcancelstate
/* See pagelab_at_fork. */
#pragma weak fork
#pragma weak pthread_atfork

#define WEAK __attribute__((weak))
#define HIDDEN __attribute__((visibility("hidden")))

typedef void fork_handler(void);

extern char __libc_single_threaded WEAK;
extern int __register_atfork(fork_handler *, fork_handler *, fork_handler *, void *) WEAK;
extern void *__dso_handle HIDDEN;
extern const ElfW(Ehdr) __ehdr_start WEAK HIDDEN;
extern void __lsan_do_leak_check(void) WEAK;
extern void __tsan_acquire(void *) WEAK;
extern void __tsan_release(void *) WEAK;
extern void AnnotateIgnoreReadsBegin(const char *, int) WEAK;
extern void AnnotateIgnoreReadsEnd(const char *, int) WEAK;

void pagelab_at_start(void);
void pagelab_before_leak_check(void);

/* What each fault needs. host.rs reads it in place, which spares the fault a dozen calls. */
const struct {
    const char *single_threaded;
    int (*set_cancel_state)(int, int *);
    void (*acquire)(void *);
    void (*release)(void *);
    void (*ignore_reads)(const char *, int);
    void (*notice_reads)(const char *, int);
} pagelab_optional = {
    &__libc_single_threaded,
    pthread_setcancelstate,
    __tsan_acquire,
    __tsan_release,
    AnnotateIgnoreReadsBegin,
    AnnotateIgnoreReadsEnd,
};

bool pagelab_in_shared_object(void)
{
    if (!&__ehdr_start)
        return false;
    unsigned long own_headers = (unsigned long)&__ehdr_start + __ehdr_start.e_phoff;
    return own_headers != getauxval(AT_PHDR);
}

/* The handler must outlive dlclose, also where the archive is part of a plug-in. This is called
 * before each new region. */
bool pagelab_stay_loaded(void)
{
    static bool registered;
    Dl_info about;
    if (!pagelab_in_shared_object())
        return true;
    /* A shared object's destructors come too late for the leak check. */
    if (__lsan_do_leak_check && !registered)
        registered = atexit(pagelab_before_leak_check) == 0;
    /* A program without these has no dlclose either. */
    if (!dladdr || !dlsym)
        return true;
    /* To name dlopen would make glibc warn at every static link. */
    void *(*load)(const char *, int) = (void *(*)(const char *, int))dlsym(RTLD_DEFAULT, "dlopen");
    if (!load || !dladdr((void *)&__ehdr_start, &about))
        return false;
    return load(about.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE) != NULL;
}

/* No one call is in every libc. Before glibc 2.28, pthread_atfork needs -pthread, which a course's
 * Makefile lacks. The call behind it needs nothing, but musl does not have it. */
int pagelab_at_fork(fork_handler *before, fork_handler *parent, fork_handler *child)
{
    if (__register_atfork)
        return __register_atfork(before, parent, child, __dso_handle);
    if (pthread_atfork)
        return pthread_atfork(before, parent, child);
    /* A static link leaves out what only weak references name. That is harmless without fork. */
    return fork ? ENOSYS : 0;
}

/* This runs after the host's own exit handlers and destructors, and before LeakSanitizer reads all
 * of the heap. */
static void end(void)
{
    if (__lsan_do_leak_check)
        pagelab_before_leak_check();
}

/* A constructor and a destructor of priority 101, with names by which cut.sh keeps them. Given the
 * usual attributes, some compilers put them in sections that a partial link drops. GCC 7 gives
 * these sections the wrong type, which its assembler corrects with a warning. */
HIDDEN __attribute__((used, section(".init_array.00101"))) void (*pagelab_constructor)(void) = pagelab_at_start;
HIDDEN __attribute__((used, section(".fini_array.00101"))) void (*pagelab_destructor)(void) = end;
