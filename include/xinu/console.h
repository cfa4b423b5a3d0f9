/* The console, the power switch and the interrupt mask; and the calls that must not reach libc's of the same name. */
#ifdef XINU_BASIC_NAMES
#include_next <console.h> /* the program's own */
#elif !defined PAGELAB_XINU_CONSOLE_H
#define PAGELAB_XINU_CONSOLE_H

#include <stdio.h>

#define CONSOLE 0

#if defined __cplusplus || __STDC_VERSION__ > 201710L
#define XINU_ANY ...
#else
#define XINU_ANY
#endif

int xinu_shutdown(void), xinu_panic(const char *message);
void xinu_halt(void);
int xinu_disable(XINU_ANY), xinu_restore(XINU_ANY), xinu_enable(XINU_ANY);
int xinu_read(int device, void *buffer, int count), xinu_write(int device, const void *buffer, int count);
int xinu_getc(long device), xinu_putc(long device, long byte);
char *xinu_fgets(long, long, long);
int xinu_fputs(long, long);
FILE *xinu_stream(long device, int input);

#define shutdown xinu_shutdown
#define halt xinu_halt
#define read xinu_read
#define write xinu_write
#define panic(...) xinu_panic(__VA_ARGS__)
#define disable(...) xinu_disable(__VA_ARGS__)
#define restore(...) xinu_restore(__VA_ARGS__)
#define enable(...) xinu_enable(__VA_ARGS__)

/* Each takes a device number, or a FILE pointer as in libc. */
#undef getc
#undef putc
#undef fprintf
#define getc(device) xinu_getc((long)(device))
#define fgetc(device) xinu_getc((long)(device))
#define putc(first, second) xinu_putc((long)(first), (long)(second))
#define fputc(first, second) xinu_putc((long)(first), (long)(second))
#define fgets(first, second, third) xinu_fgets((long)(first), (long)(second), (long)(third))
#define fputs(first, second) xinu_fputs((long)(first), (long)(second))
#define fscanf(device, ...) fscanf(xinu_stream((long)(device), 1), __VA_ARGS__)
#define kputc(device, byte) xinu_putc(device, byte)
#define fprintf(device, ...) fprintf(xinu_stream((long)(device), 0), __VA_ARGS__)

#define XINU_LACKS(name) int xinu_##name(XINU_ANY) __attribute__((error("xinu: " #name " is not offered")))
XINU_LACKS(open);
XINU_LACKS(close);
XINU_LACKS(remove);
XINU_LACKS(rename);
XINU_LACKS(pause);
#define open xinu_open
#define close xinu_close
#define remove xinu_remove
#define rename xinu_rename
#define pause xinu_pause

#endif
