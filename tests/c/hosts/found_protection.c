/* mm_finish gives each page the protection that it had. */
#include "hosts.h"

static void read_maps(char *text, const char *vm)
{
    char line[300];
    unsigned long start, end;
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(line, sizeof line, maps))
        for (int page = 0; page < 8 && sscanf(line, "%lx-%lx", &start, &end) == 2; page++)
            if ((unsigned long)vm + page * PAGE - start < end - start)
                memcpy(text + 3 * page, strchr(line, ' ') + 1, 3);
    fclose(maps);
}

int main(void)
{
    char *vm = map_pages(8), after[25] = "";
    EXPECT(mprotect(vm + PAGE, 2 * PAGE, PROT_READ) == 0 && mprotect(vm + 4 * PAGE, PAGE, PROT_NONE) == 0);
    EXPECT(mprotect(vm + 7 * PAGE, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC) == 0);
    for (int policy = 1; policy <= 2; policy++) {
        mm_init(vm, 8 * PAGE, 3, PAGE, policy);
        stamp(vm, 8, 1);
    }
    mm_finish();
    read_maps(after, vm);
    EXPECT(strcmp(after, "rw-r--r--rw----rw-rw-rwx") == 0);
}
