/* Reads a CSE 473 trace: one `read|write PAGE OFFSET VALUE` on each line. */
#ifndef TRACE_H
#define TRACE_H

#include <stdbool.h>
#include <stddef.h>

struct access {
    size_t byte; /* from the start of the region: PAGE * page size + OFFSET * sizeof(int) */
    int value;
    bool write;
};

struct trace {
    struct access *accesses;
    size_t count;
};

/* Reads the whole of `path` ("-" is stdin). Exits with the file, the line and the cause if a line
 * cannot be read or lies outside the region.
 *
 * Call it once. It leaves the heap as the course's test programs do, with one open file and nothing
 * freed, so that a solution which reads memory that it has not set finds the same in both. */
struct trace read_trace(const char *path, size_t pages, size_t page_size);

/* Whether `text` is a decimal number from `least` to `most`, which then goes in `*value`. */
bool parse_number(const char *text, long long least, long long most, long long *value);

/* Prints a line on stderr and exits with status 2. */
void fail(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

#endif
