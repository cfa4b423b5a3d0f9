/* The Xinu calls that take any number of arguments, which stable Rust cannot define, and the real
 * main. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { OK = 1, SYSERR = -1, MAX_ARGUMENTS = 16 }; /* as in Rust */

int pagelab_xinu_run(int (*main)(void), const int *edition);
int pagelab_xinu_create(void *function, int ssize, const int *hsize, int priority,
                        const char *name, int nargs, const long *arguments);

/* The program's own main, which the headers rename. */
extern int xinu_main(void) __attribute__((weak));
/* From the headers; a program built with an earlier release's has none. */
extern int xinu_edition[] __attribute__((weak));

/* The archive knows this as main. */
int pagelab_xinu_main(void)
{
    if (!xinu_main) {
        fputs("xinu: the program has no main, or defines it without including <kernel.h>\n",
              stderr);
        return 2;
    }
    /* The kernel's messages bypass stdio, and must fall in order among the program's. */
    setvbuf(stdout, NULL, _IOLBF, 0);
    return pagelab_xinu_run(xinu_main, xinu_edition);
}

/* On x86-64 an int and a pointer take the same place, so both are passed on as whole words. */
static int spawn(void *function, int ssize, const int *hsize, int priority, const char *name,
                 int nargs, va_list list)
{
    long arguments[MAX_ARGUMENTS] = {0};
    for (int i = 0; i < nargs && nargs <= MAX_ARGUMENTS; i++)
        arguments[i] = va_arg(list, long);
    return pagelab_xinu_create(function, ssize, hsize, priority, name, nargs, arguments);
}

int xinu_create(void *function, int ssize, int priority, const char *name, int nargs, ...)
{
    va_list list;
    va_start(list, nargs);
    int pid = spawn(function, ssize, NULL, priority, name, nargs, list);
    va_end(list);
    return pid;
}

int xinu_vcreate(void *function, int ssize, int hsize, int priority, const char *name,
                 int nargs, ...)
{
    va_list list;
    va_start(list, nargs);
    int pid = spawn(function, ssize, &hsize, priority, name, nargs, list);
    va_end(list);
    return pid;
}

/* It formats first, so that a string in paged memory faults here and never reaches write(2). */
int xinu_kprintf(const char *format, ...)
{
    char *text;
    va_list list;
    va_start(list, format);
    int len = format ? vasprintf(&text, format, list) : -1;
    va_end(list);
    if (len < 0)
        return SYSERR;
    int written = fwrite(text, 1, len, stdout) == (size_t)len && fflush(stdout) == 0;
    free(text);
    return written ? OK : SYSERR;
}
