/* What every C test uses. */
#ifndef EXPECT_H
#define EXPECT_H

#include <stdio.h>
#include <unistd.h>

#define EXPECT(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), _exit(1)))

/* A figure in KiB from /proc/self/status, picked by a format such as "VmHWM: %ld". */
static inline long status_kib(const char *format)
{
    char line[200];
    long kib = -1;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        sscanf(line, format, &kib);
    EXPECT(kib >= 0 && fclose(status) == 0);
    return kib;
}

/* xorshift64: seeded, and independent of rand(). */
static inline unsigned long next_random(unsigned long *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    return *state >> 11;
}

#endif
