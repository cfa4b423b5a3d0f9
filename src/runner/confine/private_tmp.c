/* Preloaded where /tmp cannot be replaced by a mount. A file that is created right in /tmp or /var/tmp
 * goes to $PAGELAB_TMP instead, and is opened there from then on.
 *
 * Only open, creat, fopen and freopen are redirected, so cp and mv do not find such a file. Under
 * Landlock all else there is refused: a folder, mkstemp, tmpfile, or a static program's file.
 *
 * Like probe.c, it takes nothing from the heap and needs no particular glibc. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef FILE *opener(const char *, const char *);
typedef FILE *reopener(const char *, const char *, FILE *);
extern opener _IO_fopen __attribute__((weak));
extern void *dlsym(void *, const char *) __attribute__((weak));

/* Returns `path`, or its private twin, which is written to `twin`. */
static const char *private(const char *path, int creates, char twin[PATH_MAX])
{
    if (!path || (strncmp(path, "/tmp/", 5) != 0 && strncmp(path, "/var/tmp/", 9) != 0))
        return path;
    const char *name = strstr(path, "/tmp/") + 4, *folder = getenv("PAGELAB_TMP");
    if (!folder || strchr(name + 1, '/') || strlen(folder) + strlen(name) >= PATH_MAX)
        return path;
    strcat(strcpy(twin, folder), name);
    int saved_errno = errno, is_private = creates || access(twin, F_OK) == 0;
    errno = saved_errno;
    return is_private ? twin : path;
}

int open(const char *path, int flags, ...)
{
    char twin[PATH_MAX];
    va_list rest;
    va_start(rest, flags);
    /* The kernel reads the mode only if the flags call for one. */
    mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    return (int)syscall(SYS_openat, AT_FDCWD, private(path, flags & O_CREAT, twin), flags, mode);
}

int creat(const char *path, mode_t mode)
{
    return open(path, O_CREAT | O_WRONLY | O_TRUNC, mode);
}

FILE *fopen(const char *path, const char *mode)
{
    char twin[PATH_MAX];
    opener *real = _IO_fopen ? _IO_fopen : (opener *)dlsym(RTLD_NEXT, "fopen");
    return real(private(path, *mode != 'r', twin), mode);
}

/* On x86-64 glibc's freopen64 does the same, and has a name that we leave alone. */
FILE *freopen(const char *path, const char *mode, FILE *stream)
{
    char twin[PATH_MAX];
    extern reopener freopen64 __attribute__((weak));
    reopener *real = freopen64 ? freopen64 : (reopener *)dlsym(RTLD_NEXT, "freopen");
    return real(private(path, *mode != 'r', twin), mode, stream);
}

__asm__(".globl open64, creat64, fopen64\n"
        ".set open64, open\n.set creat64, creat\n.set fopen64, fopen");
