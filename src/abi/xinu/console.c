/* The console and the power switch, over the host's standard streams. */
#include <stdio.h>
#include <stdlib.h>

enum { OK = 1, SYSERR = -1, XINU_EOF = -2, CONSOLE = 0, DEVICES = 4096 };

/* Programs have a device number, or a FILE pointer, in the same place. */
FILE *xinu_stream(long device, int input)
{
    if (device < 0 || device >= DEVICES)
        return (FILE *)device;
    return input ? stdin : device == 2 ? stderr : stdout;
}

/* Xinu's putc(device, byte), or libc's putc(byte, file). */
int xinu_putc(long first, long second)
{
    if (second >= DEVICES)
        return putc((int)first, (FILE *)second);
    return first >= 0 && putc((int)second, xinu_stream(first, 0)) != EOF ? OK : SYSERR;
}

int xinu_getc(long device)
{
    if (device < 0)
        return SYSERR;
    int byte = getc(xinu_stream(device, 1));
    return byte == EOF && device < DEVICES ? XINU_EOF : byte;
}

/* Xinu's fgets(device, text, size), or libc's fgets(text, size, file). */
char *xinu_fgets(long first, long second, long third)
{
    if (first >= DEVICES)
        return fgets((char *)first, (int)second, xinu_stream(third, 1));
    return first < 0 ? NULL : fgets((char *)second, (int)third, stdin);
}

/* Xinu's fputs(device, text), or libc's fputs(text, file). */
int xinu_fputs(long first, long second)
{
    if (first >= DEVICES)
        return fputs((const char *)first, xinu_stream(second, 0));
    return first >= 0 && fputs((const char *)second, xinu_stream(first, 0)) != EOF ? OK : SYSERR;
}

/* Reads up to the end of a line. The buffer may be paged, so it is never given to a system call. */
int xinu_read(int device, void *buffer, int count)
{
    int len = 0, byte = 0;
    if (device != CONSOLE || count < 0)
        return SYSERR;
    while (len < count && byte != '\n' && (byte = getchar()) != EOF)
        ((char *)buffer)[len++] = (char)byte;
    if (len == 0 && byte == EOF) {
        /* A real console never ends, so programs ask again until they get something. */
        fputs("xinu: the program reads the console, and standard input has ended\n", stderr);
        exit(1);
    }
    return len;
}

int xinu_write(int device, const void *buffer, int count)
{
    if (device < 0 || device > 2 || count < 0)
        return SYSERR;
    for (int i = 0; i < count; i++)
        if (putc(((const char *)buffer)[i], xinu_stream(device, 0)) == EOF)
            return SYSERR;
    return fflush(xinu_stream(device, 0)) == 0 ? count : SYSERR;
}

int xinu_shutdown(void)
{
    exit(0);
}

void xinu_halt(void)
{
    exit(0);
}

int xinu_panic(const char *message)
{
    fprintf(stderr, "xinu: panic: %s\n", message);
    exit(1);
}

/* disable, restore and enable: nothing interrupts a process here. */
int xinu_disable(void)
{
    return OK;
}

int xinu_restore(void)
{
    return OK;
}

int xinu_enable(void)
{
    return OK;
}
