/* descriptors standard|taken|destroyed|exhausted|no-memory-file: a host that closes, reuses or uses up descriptors. */
#include "hosts.h"

#include <sys/stat.h>

/* Puts a file of the host's at every number that is open, from `first` on. */
static int take_over(int first)
{
    int own = open("own", O_RDWR | O_CREAT | O_TRUNC, 0600);
    for (int fd = first; fd < 1024; fd++)
        EXPECT(fd == own || fcntl(fd, F_GETFD) == -1 || dup2(own, fd) == fd);
    return own;
}

int main(int argc, char **argv)
{
    if (IS("standard")) {
        EXPECT(close(0) == 0 && close(1) == 0);
        limit(RLIMIT_NOFILE, 20);
    }
    pagelab_region *made = pagelab_create(16 * PAGE, 2, "fifo", NULL, NULL);
    char *memory = pagelab_base(made);
    EXPECT(pthread_join(start_thread(idle, NULL), NULL) == 0);
    stamp(memory, 16, 1);
    if (IS("standard"))
        EXPECT(write(1, "text", 4) == -1 && fcntl(0, F_GETFD) == -1);
    if (IS("taken"))
        take_over(3);
    if (IS("destroyed")) {
        int own = take_over(3), before = 0, after = 0;
        for (int fd = 0; fd < 1024; fd++)
            before += fcntl(fd, F_GETFD) != -1;
        pagelab_destroy(made);
        for (int fd = 0; fd < 1024; fd++)
            after += fcntl(fd, F_GETFD) != -1;
        return before != after || own < 0;
    }
    if (IS("no-memory-file")) {
        char name[40], target[100] = "";
        int closed = 0;
        for (int fd = 3; fd < 1024; fd++)
            if (sprintf(name, "/proc/self/fd/%d", fd) && readlink(name, memset(target, 0, 100), 99) > 0 && strstr(target, "/mem"))
                closed += close(fd) == 0;
        EXPECT(closed == 1);
    }
    int mappings = count_mappings();
    if (IS("exhausted")) {
        limit(RLIMIT_NOFILE, 8);
        while (dup(2) != -1) {}
        EXPECT(getuid() != 0 || setuid(65534) == 0);
    }
    for (char mark = 1; mark < 5; mark++) {
        expect_stamp(memory, 16, mark);
        stamp(memory, 16, mark + 1);
    }
    EXPECT(!IS("no-memory-file") || count_mappings() <= mappings + 16);
}
