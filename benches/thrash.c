/* thrash FRAMES ACCESSES THREADED: prints the seconds taken, vmem_init included, the page loads and a
 * hash of what was read. If THREADED is 1 the program has had a second thread. */
#include "pagelab_cs24.h"
#include "workload.h"

#include <pthread.h>
#include <stdlib.h>

static void *nothing(void *unused)
{
    return unused;
}

int main(int argc, char **argv)
{
    pthread_t thread;
    EXPECT(argc == 4);
    if (atoi(argv[3]))
        EXPECT(pthread_create(&thread, NULL, nothing, NULL) == 0 && pthread_join(thread, NULL) == 0);
    double start = seconds();
    unsigned long hash = random_accesses(vmem_init(atoi(argv[1])), 4096, atol(argv[2]));
    printf("%f %u %lu\n", seconds() - start, get_num_loads(), hash);
}
