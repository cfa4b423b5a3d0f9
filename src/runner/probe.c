/* Preloaded into a solution, to record each SIGSEGV that it takes, each mprotect that it calls, and
 * where it crashes, exits or spins. probe.rs reads the record.
 *
 * It takes nothing from the heap, whose layout matters to the course's drivers, and is linked
 * without libc's symbol versions, so that it loads beside any glibc. So a run has the heap that it
 * has by hand when its output goes to a pipe; on a terminal libc takes a smaller buffer. Our
 * handler runs before the solution's, so an uninitialised local variable may hold something else.
 * A stack that overflows leaves no site. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

#define PAGE 4096
/* A right pager needs at most two signals for one access. One that gets this many never ends. */
#define MAX_REPEATS 16
/* A spinning program is followed for this many instructions, which is many laps of a sweep, or one
 * of a loop that prints. Each costs a signal. */
#define SPIN_STEPS 2000
#define MAX_SITES 128
#define MAX_DEPTH 64
#define TRAP_FLAG 0x100
#define CALL_OPCODE 0xe8

/* A site is an address in the program's own file, or 0 for one in a library. */
struct call {
    uint64_t address;
    uint32_t length;
    uint32_t signals;  /* how many had come */
    uint32_t site;
    uint32_t caller;   /* the site that called the function in which `site` seems to be */
    uint32_t callee;   /* where that call went, so that the reader can make sure */
    uint8_t protection, error, in_handler, unused;
};

/* probe.rs names the words in this order. The faults follow at PAGE * 2, and then the calls. */
struct record {
    /* Set for us. `first_byte` is the first access's, or all ones if it is only known to be on page 0. */
    uint64_t first_byte, pages, fault_room, call_room;
    uint64_t pid, fault_count, call_count, in_handler, stuck, unhandled, freed_while_protected;
    uint64_t spun, has_other_handler, site_count, sites[MAX_SITES];
    char program[PAGE], full_file[1024], unflushed[1024];
};

typedef int installer(int, const struct sigaction *, struct sigaction *);
extern installer __sigaction __attribute__((weak));
extern void *dlsym(void *, const char *) __attribute__((weak));
extern const char *gnu_get_libc_version(void) __attribute__((weak));
/* From libgcc_s, which is preloaded too. backtrace() would load it with a heap that may be broken. */
#pragma weak _Unwind_Backtrace
#pragma weak _Unwind_GetIP

/* The signals by which a program crashes, apart from SIGSEGV. */
static const int CRASHES[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL};

static volatile struct record *record;
static volatile uint64_t *faults; /* twice the address, plus one for a write */
static volatile struct call *calls;
static struct sigaction theirs; /* what the program has asked for SIGSEGV */
static uintptr_t code_start, code_size, load_bias, region, last_fault, handler_frame;
static int repeats, program_makes_accesses;

static int install(int signal, const struct sigaction *action, struct sigaction *earlier)
{
    installer *real = __sigaction ? __sigaction : (installer *)dlsym(RTLD_NEXT, "sigaction");
    return real(signal, action, earlier);
}

static int catch(int signal, void (*handler)(int, siginfo_t *, void *))
{
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_NODEFER};
    return install(signal, &action, 0);
}

static int protect(uintptr_t address, size_t length, int protection)
{
    return (int)syscall(SYS_mprotect, address, length, protection);
}

static uint32_t site_of(uintptr_t address)
{
    return address - code_start < code_size ? (uint32_t)(address - load_bias) : 0;
}

static greg_t *registers(void *context)
{
    return ((ucontext_t *)context)->uc_mcontext.gregs;
}

static void note_site(uint32_t site)
{
    for (uint64_t i = 0; i < record->site_count; i++)
        if (record->sites[i] == site)
            return;
    if (site && record->site_count < MAX_SITES)
        record->sites[record->site_count++] = site;
}

static _Unwind_Reason_Code note_if_in_program(struct _Unwind_Context *frame, void *depth)
{
    note_site(site_of(_Unwind_GetIP(frame) - 1));
    return record->site_count == 0 && ++*(int *)depth < MAX_DEPTH ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/* Notes the instruction if it is the program's own, or else the program's call that led to it. */
static void note_place(uintptr_t instruction)
{
    int depth = 0;
    record->site_count = 0;
    note_site(site_of(instruction));
    if (record->site_count == 0 && _Unwind_Backtrace)
        _Unwind_Backtrace(note_if_in_program, &depth);
}

/* Keeps the end of what stdout has not written yet, most of which a terminal would have shown. */
static void keep_unflushed(void)
{
#ifdef __GLIBC__
    if (!gnu_get_libc_version)
        return;
    size_t length = (size_t)(stdout->_IO_write_ptr - stdout->_IO_write_base);
    if (length >= sizeof record->unflushed)
        length = sizeof record->unflushed - 1;
    for (size_t i = 0; i < length; i++)
        record->unflushed[i] = (stdout->_IO_write_ptr - length)[i];
#endif
}

/* Ends the program as the signal would have. */
static void die(int signal)
{
    struct sigaction standard = {.sa_handler = SIG_DFL};
    if (install(signal, &standard, 0) != 0 || raise(signal) != 0)
        syscall(SYS_exit_group, 128 + signal);
}

/* A script around the program, or a child of it, has the record too. */
static int owns_record(void)
{
    return record && record->pid == (uint64_t)getpid();
}

static void on_crash(int signal, siginfo_t *info, void *context)
{
    static int first_signal;
    (void)info;
    /* The stack and stdout may be damaged, so reading them can crash in turn. */
    if (first_signal || !owns_record())
        die(first_signal ? first_signal : signal);
    first_signal = signal;
    note_place((uintptr_t)registers(context)[REG_RIP]);
    keep_unflushed();
    die(signal);
}

/* A write has met the limit on a file's size. Its first argument, the descriptor, is still in RDI. */
static void on_full_file(int signal, siginfo_t *info, void *context)
{
    char link[32] = "/proc/self/fd/";
    char *digit = link + sizeof "/proc/self/fd/" - 1;
    unsigned file = (unsigned)registers(context)[REG_RDI];
    (void)info;
    for (unsigned rest = file; rest >= 10; rest /= 10)
        digit++;
    do
        *digit-- = (char)('0' + file % 10);
    while (file /= 10);
    if (readlink(link, (char *)record->full_file, sizeof record->full_file - 1) < 0)
        record->full_file[0] = 0;
    die(signal);
}

/* The grader sends SIGXCPU to a program that gets no further. It is then single-stepped. The function
 * that loops never returns, so its instructions are those with the highest stack pointer. */
static void on_step(int signal, siginfo_t *info, void *context)
{
    static uintptr_t highest_stack;
    static int steps;
    uintptr_t stack = (uintptr_t)registers(context)[REG_RSP];
    uint32_t site = site_of((uintptr_t)registers(context)[REG_RIP]);
    (void)info;
    if (signal == SIGXCPU) {
        record->spun = 1;
        keep_unflushed();
    }
    if (site && stack > highest_stack) {
        highest_stack = stack;
        record->site_count = 0;
    }
    if (stack == highest_stack)
        note_site(site);
    if (++steps == SPIN_STEPS || (signal == SIGXCPU && catch(SIGTRAP, on_step) != 0))
        raise(SIGKILL);
    registers(context)[REG_EFL] |= TRAP_FLAG;
}

/* Neighbours with different advice stay separate mappings, which makes each mprotect a third cheaper. */
static void stripe(void)
{
    for (uint64_t page = 1; region % PAGE == 0 && page < record->pages; page += 2)
        if (madvise((void *)(region + page * PAGE), PAGE, MADV_RANDOM) != 0)
            return;
}

static int has_handler(void)
{
    return theirs.sa_handler != SIG_DFL && theirs.sa_handler != SIG_IGN;
}

static void note_fault(uintptr_t fault)
{
    repeats = fault == last_fault ? repeats + 1 : 0;
    last_fault = fault;
    if (repeats == MAX_REPEATS) {
        record->stuck = 1;
        keep_unflushed();
        raise(SIGKILL);
    }
    if (record->fault_count < record->fault_room)
        faults[record->fault_count] = fault;
    record->fault_count++;
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
    uintptr_t address = (uintptr_t)info->si_addr;
    int in_program = site_of((uintptr_t)registers(context)[REG_RIP]) != 0;
    int saved_errno = errno;
    /* Their handler has faulted. Linux would have killed it, unless it asked for SA_NODEFER. */
    if (handler_frame) {
        if (!has_handler() || !(theirs.sa_flags & SA_NODEFER) || address - region >= record->pages * PAGE)
            on_crash(signal, info, context);
        theirs.sa_sigaction(signal, info, context);
        return;
    }
    /* The course's drivers touch only protected pages, so any other fault is a crash. */
    if (info->si_code != SEGV_ACCERR && (!has_handler() || address < PAGE))
        on_crash(signal, info, context);
    if (record->fault_count == 0) {
        program_makes_accesses = in_program;
        region = record->first_byte == UINT64_MAX ? address / PAGE * PAGE : address - record->first_byte;
        if (record->first_byte != UINT64_MAX)
            stripe();
    }
    /* The driver's last free writes to the region. The solution's handler would log into freed memory. */
    if (!in_program && program_makes_accesses && info->si_code == SEGV_ACCERR &&
        address - region < record->pages * PAGE &&
        protect(address / PAGE * PAGE, PAGE, PROT_READ | PROT_WRITE) == 0) {
        record->freed_while_protected = 1;
        return;
    }
    note_fault(address << 1 | (registers(context)[REG_ERR] >> 1 & 1));
    if (!has_handler()) {
        record->unhandled = 1;
        on_crash(signal, info, context);
    }
    record->in_handler = 1;
    handler_frame = (uintptr_t)__builtin_frame_address(0);
    errno = saved_errno;
    /* Linux gives the address only to a handler that asks for it. */
    if (!(theirs.sa_flags & SA_SIGINFO))
        info->si_addr = 0;
    void (*handler)(int, siginfo_t *, void *) = theirs.sa_sigaction;
    if (theirs.sa_flags & SA_RESETHAND)
        theirs.sa_handler = SIG_DFL;
    handler(signal, info, context);
    handler_frame = 0;
    record->in_handler = 0;
}

/* Follows one frame pointer. Only what lies between this frame and the handler's is safe to read. */
static void note_caller(struct call *call, uintptr_t *own_frame)
{
    uintptr_t *frame = (uintptr_t *)own_frame[0];
    if (frame <= own_frame || (uintptr_t)(frame + 2) > handler_frame || (uintptr_t)frame % 8)
        return;
    uintptr_t back = frame[1];
    int32_t distance;
    if (!site_of(back) || !site_of(back - 5) || *(unsigned char *)(back - 5) != CALL_OPCODE)
        return;
    __builtin_memcpy(&distance, (void *)(back - 4), sizeof distance);
    call->caller = site_of(back - 1);
    call->callee = site_of(back + (uintptr_t)(intptr_t)distance);
}

int mprotect(void *address, size_t length, int protection)
{
    int result = protect((uintptr_t)address, length, protection);
    if (!record)
        return result;
    struct call call = {
        .address = (uintptr_t)address,
        .length = length < UINT32_MAX ? (uint32_t)length : UINT32_MAX,
        .signals = (uint32_t)record->fault_count,
        .site = site_of((uintptr_t)__builtin_return_address(0) - 1),
        .protection = (uint8_t)protection,
        .error = result == 0 ? 0 : (uint8_t)errno,
        .in_handler = handler_frame != 0,
    };
    if (handler_frame)
        note_caller(&call, __builtin_frame_address(0));
    if (record->call_count < record->call_room)
        calls[record->call_count] = call;
    record->call_count++;
    return result;
}

/* Puts on_fault in front of whatever the program asks for SIGSEGV. */
int sigaction(int signal, const struct sigaction *action, struct sigaction *earlier)
{
    struct sigaction before = theirs, ours;
    if (signal == SIGSEGV && action && record) {
        ours = theirs = *action;
        ours.sa_sigaction = on_fault;
        /* A crash or a spin inside the handler is seen only if its signal can be delivered there. */
        ours.sa_flags = (ours.sa_flags | SA_SIGINFO | SA_NODEFER) & ~SA_RESETHAND;
        sigemptyset(&ours.sa_mask);
        action = &ours;
    }
    int result = install(signal, action, earlier);
    if (result == 0 && earlier && earlier->sa_sigaction == on_fault)
        *earlier = before;
    if (result == 0 && earlier && (earlier->sa_sigaction == on_crash || earlier->sa_sigaction == on_step ||
                                   earlier->sa_sigaction == on_full_file))
        *earlier = (struct sigaction){.sa_handler = SIG_DFL};
    return result;
}

/* Runs inside exit(). A handler that was installed with signal() has replaced ours unseen. */
__attribute__((destructor)) static void finish(void)
{
    struct sigaction present;
    if (!owns_record())
        return;
    record->has_other_handler = install(SIGSEGV, 0, &present) == 0 && present.sa_sigaction != on_fault &&
                                present.sa_handler != SIG_DFL;
    note_place(0);
}

void _exit(int status)
{
    if (owns_record()) {
        finish();
        keep_unflushed();
    }
    for (;;)
        syscall(SYS_exit_group, status);
}

void _Exit(int status)
{
    _exit(status);
}

/* The first object is the program itself. */
static int find_code(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    load_bias = object->dlpi_addr;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type == PT_LOAD && (object->dlpi_phdr[i].p_flags & PF_X)) {
            code_start = load_bias + object->dlpi_phdr[i].p_vaddr;
            code_size = object->dlpi_phdr[i].p_memsz;
        }
    }
    return 1;
}

static volatile struct record *map_record(void)
{
    const char *path = getenv("PAGELAB_RECORD");
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (file == -1)
        return 0;
    off_t size = lseek(file, 0, SEEK_END);
    void *memory = size > 2 * PAGE ? mmap(0, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0) : MAP_FAILED;
    return close(file) == 0 && memory != MAP_FAILED ? memory : 0;
}

/* If this fails, the crash or spin is still seen, but not its line. */
static void catch_if_unclaimed(int signal, void (*handler)(int, siginfo_t *, void *))
{
    struct sigaction present;
    if (install(signal, 0, &present) == 0 && present.sa_handler == SIG_DFL)
        (void)catch(signal, handler);
}

/* A command may be a script that starts the solution. The record belongs to the latest program to
 * start before the first fault. If there is none, the grader says that signals were not counted. */
__attribute__((constructor)) static void start(void)
{
    volatile struct record *shared = map_record();
    if (!shared || shared->fault_count != 0)
        return;
    faults = (volatile uint64_t *)((uintptr_t)shared + 2 * PAGE);
    calls = (volatile struct call *)(faults + shared->fault_room);
    ssize_t length = readlink("/proc/self/exe", (char *)shared->program, sizeof shared->program - 1);
    shared->program[length > 0 ? length : 0] = 0;
    shared->pid = (uint64_t)getpid();
    shared->call_count = shared->site_count = 0;
    dl_iterate_phdr(find_code, 0);
    record = shared;
    for (size_t i = 0; i < sizeof CRASHES / sizeof *CRASHES; i++)
        catch_if_unclaimed(CRASHES[i], on_crash);
    catch_if_unclaimed(SIGSEGV, on_fault);
    catch_if_unclaimed(SIGXCPU, on_step);
    catch_if_unclaimed(SIGXFSZ, on_full_file);
}
