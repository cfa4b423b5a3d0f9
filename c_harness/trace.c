#include "trace.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>

enum { MAX_LINE = 4096, FIELDS = 4 };

struct reader {
    FILE *file;
    const char *path;
    unsigned long line;
    bool after_cr;
    int first_mark; /* the first byte of a UTF-16 byte-order mark, or 0 */
};

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(2);
}

#define FAIL_AT(reader, format, ...) \
    fail("%s:%lu: " format, (reader)->path, (reader)->line, __VA_ARGS__)

bool parse_number(const char *text, long long least, long long most, long long *value)
{
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return end != text && *end == '\0' && errno == 0 && *value >= least && *value <= most;
}

/* The next character. In UTF-16, one that is not ASCII comes back as '?'. */
static int next_char(struct reader *reader)
{
    int first = getc(reader->file);
    if (!reader->first_mark || first == EOF)
        return first;
    int second = getc(reader->file);
    unsigned unit = reader->first_mark == 0xFF ? (unsigned)second << 8 | first
                                               : (unsigned)first << 8 | second;
    return unit < 0x80 ? (int)unit : '?';
}

static void skip_utf16_mark(struct reader *reader)
{
    int first = getc(reader->file);
    if (first != 0xFF && first != 0xFE)
        ungetc(first, reader->file);
    else if (getc(reader->file) == (first ^ 1))
        reader->first_mark = first;
    else
        fail("%s:1: this is not a text file", reader->path);
}

/* Reads up to LF, CRLF or CR. Returns false at the end of the file. */
static bool read_line(struct reader *reader, char line[MAX_LINE + 1])
{
    size_t len = 0;
    int c = next_char(reader);
    if (c == '\n' && reader->after_cr)
        c = next_char(reader);
    reader->line++;
    for (; c != EOF && c != '\n' && c != '\r'; c = next_char(reader)) {
        if (c == '\0')
            FAIL_AT(reader, "%s",
                    "a zero byte: this is not text, or is UTF-16 without a byte-order mark");
        if (len == MAX_LINE)
            FAIL_AT(reader, "the line is longer than %d bytes", MAX_LINE);
        line[len++] = (char)c;
    }
    if (ferror(reader->file))
        fail("%s: %s", reader->path, strerror(errno));
    reader->after_cr = c == '\r';
    line[len] = '\0';
    return len > 0 || c != EOF;
}

/* Hides bytes that a terminal would act on or not show. */
static const char *shown(char *text)
{
    char *at;
    for (at = text; *at; at++)
        if (!isprint((unsigned char)*at))
            *at = '?';
    return text;
}

static long long number(const struct reader *reader, const char *name, char *text,
                        long long least, long long most)
{
    long long value;
    if (!parse_number(text, least, most, &value))
        FAIL_AT(reader, "%s is '%.40s'; it must be a decimal number from %lld to %lld", name,
                shown(text), least, most);
    return value;
}

/* Returns false for a line with nothing on it but a comment. */
static bool parse_line(const struct reader *reader, char *line, size_t pages, size_t page_size,
                       struct access *access)
{
    char *fields[FIELDS], *field;
    int count = 0;
    if (strncmp(line, "\xEF\xBB\xBF", 3) == 0)
        line += 3;
    line[strcspn(line, "#")] = '\0';
    for (field = strtok(line, " \t"); field; field = strtok(NULL, " \t"))
        if (count++ < FIELDS)
            fields[count - 1] = field;
    if (count == 0)
        return false;
    if (count != FIELDS)
        FAIL_AT(reader, "expected 'read|write PAGE OFFSET VALUE', found %d field%s", count,
                count == 1 ? "" : "s");

    access->write = strcasecmp(fields[0], "write") == 0;
    if (!access->write && strcasecmp(fields[0], "read") != 0)
        FAIL_AT(reader, "the operation is '%.40s'; it must be read or write", shown(fields[0]));
    long long page = number(reader, "PAGE", fields[1], 0, INT_MAX);
    long long offset = number(reader, "OFFSET", fields[2], 0, INT_MAX);
    access->value = (int)number(reader, "VALUE", fields[3], INT_MIN, UINT_MAX);
    access->byte = (size_t)page * page_size + (size_t)offset * sizeof(int);
    if (access->byte >= pages * page_size)
        FAIL_AT(reader, "page %lld, offset %lld is outside the region of %zu pages", page, offset,
                pages);
    return true;
}

/* Moves the accesses to a mapping with room for `room` of them. */
static void grow(const struct reader *reader, struct trace *trace, size_t room)
{
    size_t used = trace->count * sizeof(struct access);
    void *larger = mmap(NULL, room * sizeof(struct access), PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (larger == MAP_FAILED)
        FAIL_AT(reader, "%s", "out of memory");
    if (used > 0) {
        memcpy(larger, trace->accesses, used);
        if (munmap(trace->accesses, used) != 0)
            FAIL_AT(reader, "munmap: %s", strerror(errno));
    }
    trace->accesses = larger;
}

struct trace read_trace(const char *path, size_t pages, size_t page_size)
{
    struct reader reader = {strcmp(path, "-") == 0 ? stdin : fopen(path, "r"), path, 0, false, 0};
    struct trace trace = {NULL, 0};
    struct access access;
    size_t room = 0;
    char line[MAX_LINE + 1];
    static char buffer[BUFSIZ];
    if (!reader.file || setvbuf(reader.file, buffer, _IOFBF, sizeof buffer) != 0)
        fail("%s: %s", path, strerror(errno));
    skip_utf16_mark(&reader);
    while (read_line(&reader, line)) {
        if (!parse_line(&reader, line, pages, page_size, &access))
            continue;
        if (trace.count == room) {
            room = room ? 2 * room : 1024;
            grow(&reader, &trace, room);
        }
        trace.accesses[trace.count++] = access;
    }
    return trace;
}
