/* A right solution for 2020, written as a student might. mutants.rs changes one thing in it at a time,
 * in the lines below the mark. */
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

void mm_logger(int page, int type, int evicted, int written_back, unsigned address);

struct frame {
    int page, referenced, modified, spared;
};

static struct frame frames[64];
static int frame_count, used, hand, policy, page_size;
static char *region;

/* MUTATED FROM HERE ON */
static void protect(int page, int protection)
{
    mprotect(region + page * page_size, page_size, protection);
}

static int find(int page)
{
    for (int i = 0; i < used; i++) {
        if (frames[i].page == page)
            return i;
    }
    return -1;
}

static int choose_victim(void)
{
    for (;;) {
        int at = hand;
        hand = (hand + 1) % frame_count;
        if (policy == 1)
            return at;
        if (frames[at].referenced == 1) {
            frames[at].referenced = 0;
            frames[at].spared = 0;
            protect(frames[at].page, PROT_NONE);
        } else if (frames[at].modified == 1 && frames[at].spared == 0) {
            frames[at].spared = 1;
        } else {
            return at;
        }
    }
}

static void handle(int signal, siginfo_t *info, void *context)
{
    int distance = (char *)info->si_addr - region;
    int page = distance / page_size;
    int offset = distance % page_size;
    int is_write = (((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] & 2) != 0;
    int at = find(page);
    int type = 0;
    int evicted = -1;
    int written_back = 0;
    (void)signal;
    if (at < 0) {
        if (used < frame_count) {
            at = used;
            used = used + 1;
        } else {
            at = choose_victim();
            evicted = frames[at].page;
            written_back = frames[at].modified;
            protect(evicted, PROT_NONE);
        }
        frames[at].page = page;
        frames[at].modified = 0;
        frames[at].spared = 0;
        type = is_write;
    } else if (is_write == 0) {
        type = 3;
    } else if (frames[at].modified == 0) {
        type = 2;
    } else {
        type = 4;
    }
    frames[at].referenced = 1;
    if (is_write == 1)
        frames[at].modified = 1;
    if (frames[at].modified == 1)
        protect(page, PROT_READ | PROT_WRITE);
    else
        protect(page, PROT_READ);
    mm_logger(page, type, evicted, written_back, at * page_size + offset);
}

void mm_init(void *vm, int vm_size, int n_frames, int size, int which)
{
    static struct sigaction action;
    region = vm;
    frame_count = n_frames;
    page_size = size;
    policy = which;
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGSEGV, &action, NULL);
    mprotect(vm, vm_size, PROT_NONE);
}
