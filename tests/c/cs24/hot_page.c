/* Prints how often a page that is used at every tick is loaded, among cold pages and with 4 frames. The
 * test raises the ticks itself, so that the count does not depend on timing. */
#include "../expect.h"
#include "pagelab_cs24.h"

#include <signal.h>
#include <sys/time.h>

int main(void)
{
    volatile char *pool = vmem_init(4);
    EXPECT(setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL) == 0);
    for (int cold = 1; cold <= 40; cold++) {
        pool[0]++;
        pool[cold * 4096] = 1;
        raise(SIGALRM);
    }
    EXPECT(pool[0] == 40);
    printf("%u", get_num_loads() - 40);
}
