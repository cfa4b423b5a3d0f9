/* failing_io HOW: stands in for pread, pwrite and openat, which the archive then calls. */
#include "paged.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

static const char *how;
static volatile long reads, writes;

static int is(const char *name)
{
    return strcmp(how, name) == 0;
}

static ssize_t transfer(long call, volatile long *count, int fd, long buffer, size_t len, off_t at, int failure)
{
    if (++*count % 3 == 0 && is("choppy"))
        return errno = EINTR, -1;
    if (*count > 20 && failure)
        return errno = failure, -1;
    return syscall(call, fd, buffer, is("choppy") && len > 1500 ? 1500 : len, at);
}

ssize_t pread(int fd, void *buffer, size_t len, off_t at)
{
    return is("truncated") ? 0 : transfer(SYS_pread64, &reads, fd, (long)buffer, len, at, is("unreadable") ? EIO : 0);
}

ssize_t pwrite(int fd, const void *buffer, size_t len, off_t at)
{
    /* Unless it knows of one thread only, the pager loads a page by writing to /proc/self/mem. */
    if (at > 64 * PAGE)
        return syscall(SYS_pwrite64, fd, buffer, len, at);
    return transfer(SYS_pwrite64, &writes, fd, (long)buffer, len, at, is("full") ? ENOSPC : 0);
}

int openat(int directory, const char *name, int flags, ...)
{
    if (is("no-tmpfile") && (flags & O_TMPFILE) == O_TMPFILE)
        return errno = EOPNOTSUPP, -1;
    return syscall(SYS_openat, directory, name, flags, 0600);
}

int main(int argc, char **argv)
{
    EXPECT(argc == 3);
    how = argv[1];
    pagelab_region *region = pagelab_create(64 * PAGE, 4, "clock", argv[2], &error);
    EXPECT(region);
    DIR *directory = opendir(argv[2]);
    EXPECT(readdir(directory) && readdir(directory) && !readdir(directory));
    if (is("limit"))
        EXPECT(setrlimit(RLIMIT_FSIZE, &(struct rlimit){10 * PAGE + 5, 10 * PAGE + 5}) == 0);
    exercise(pagelab_base(region), 64, 2000);
    EXPECT(reads > 1000 && writes >= (long)counters(region).write_backs);

    /* Every page is clean by now, so none is written again. */
    long before = writes;
    for (int page = 0; page < 64; page++)
        (void)((volatile char *)pagelab_base(region))[page * PAGE];
    EXPECT(writes == before);
}
