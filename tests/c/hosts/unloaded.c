/* unloaded LIBRARY: a region outlives dlclose of the library that serves it. */
#include "hosts.h"

#include <dlfcn.h>

int main(int argc, char **argv)
{
    void *library = dlopen(argv[argc - 1], RTLD_NOW);
    EXPECT(library);
    __typeof__(mm_init) *start = dlsym(library, "mm_init");
    char *vm = map_pages(8);
    start(vm, 8 * PAGE, 2, PAGE, 1);
    EXPECT(dlclose(library) == 0);
    stamp(vm, 8, 1);
    EXPECT(row_count == 8);
}
