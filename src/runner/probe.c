/* Preloaded into a solution, to record each SIGSEGV that its handler takes. probe.rs reads the record.
 *
 * It takes nothing from the heap, whose layout matters to the course's drivers, and is linked without
 * libc's symbol versions, so that it loads beside any glibc. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#define PAGE 4096
/* No access faults this often and then goes through. */
#define MAX_REPEATS 16

struct record {
    uint64_t first_byte, pages; /* set for us: the first access's byte, or all ones for page 0, and the region's size */
    uint64_t pid, count, in_handler, stuck, freed_while_protected;
    uint64_t faults[]; /* twice the address, plus one for a write */
};

typedef int installer(int, const struct sigaction *, struct sigaction *);
extern installer __sigaction __attribute__((weak));
extern void *dlsym(void *, const char *) __attribute__((weak));

static volatile struct record *record;
static size_t capacity;
static struct sigaction theirs;
static uintptr_t libc_start, libc_size, region, last_fault;
static int repeats, driver_uses_libc;

/* Neighbours with different advice stay separate mappings, which makes each mprotect a third cheaper. */
static void stripe(void)
{
    for (uint64_t page = 1; region % PAGE == 0 && page < record->pages; page += 2)
        if (madvise((void *)(region + page * PAGE), PAGE, MADV_RANDOM) != 0)
            return;
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    uintptr_t address = (uintptr_t)info->si_addr, fault = address << 1 | (registers[REG_ERR] >> 1 & 1);
    int in_libc = (uintptr_t)registers[REG_RIP] - libc_start < libc_size, saved_errno = errno;
    if (record->in_handler) {
        theirs.sa_sigaction(signal, info, context);
        return;
    }
    if (record->count == 0) {
        record->pid = (uint64_t)getpid();
        driver_uses_libc = in_libc;
        region = record->first_byte == UINT64_MAX ? address / PAGE * PAGE : address - record->first_byte;
        if (record->first_byte != UINT64_MAX)
            stripe();
    }
    /* The driver's last free writes to the region. The solution's handler would log into freed memory. */
    if (in_libc && !driver_uses_libc && info->si_code == SEGV_ACCERR &&
        address - region < record->pages * PAGE &&
        mprotect((void *)(address / PAGE * PAGE), PAGE, PROT_READ | PROT_WRITE) == 0) {
        record->freed_while_protected = 1;
        return;
    }
    repeats = fault == last_fault ? repeats + 1 : 0;
    last_fault = fault;
    if (repeats == MAX_REPEATS) {
        record->stuck = 1;
        raise(SIGKILL);
    }
    if (record->count < capacity)
        record->faults[record->count] = fault;
    record->count++;
    record->in_handler = 1;
    errno = saved_errno;
    theirs.sa_sigaction(signal, info, context);
    record->in_handler = 0;
}

static int find_libc(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        uintptr_t start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr, len = object->dlpi_phdr[i].p_memsz;
        if (object->dlpi_phdr[i].p_type == PT_LOAD && (uintptr_t)getpid - start < len)
            libc_start = start, libc_size = len;
    }
    return 0;
}

/* If this fails nothing is recorded, and the grader says that signals were not counted. */
static int open_record(void)
{
    const char *path = getenv("PAGELAB_RECORD");
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (file == -1)
        return 0;
    off_t size = lseek(file, 0, SEEK_END);
    void *memory = size > (off_t)sizeof *record ? mmap(0, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0) : MAP_FAILED;
    if (close(file) != 0 || memory == MAP_FAILED)
        return 0;
    record = memory;
    capacity = (size - sizeof *record) / sizeof *record->faults;
    dl_iterate_phdr(find_libc, 0);
    return 1;
}

int sigaction(int signal, const struct sigaction *action, struct sigaction *earlier)
{
    installer *install = __sigaction ? __sigaction : (installer *)dlsym(RTLD_NEXT, "sigaction");
    struct sigaction before = theirs, ours;
    if (signal == SIGSEGV && action && action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN &&
        (record || open_record())) {
        ours = theirs = *action;
        ours.sa_sigaction = on_fault;
        ours.sa_flags |= SA_SIGINFO;
        action = &ours;
    }
    int result = install(signal, action, earlier);
    if (result == 0 && earlier && earlier->sa_sigaction == on_fault)
        *earlier = before;
    return result;
}
