/* What glibc 2.17 gives a program that is linked without -pthread: each of these functions is there,
 * but does nothing and returns 0. */
#define STUB(name) \
    __attribute__((weak)) long name(void) { return 0; }

STUB(pthread_self)
STUB(pthread_setcancelstate)
STUB(pthread_setcanceltype)
STUB(pthread_mutex_init)
STUB(pthread_mutex_destroy)
STUB(pthread_mutex_lock)
STUB(pthread_mutex_unlock)
STUB(pthread_cond_init)
STUB(pthread_cond_destroy)
STUB(pthread_cond_wait)
STUB(pthread_cond_timedwait)
STUB(pthread_cond_signal)
STUB(pthread_cond_broadcast)
STUB(pthread_attr_init)
STUB(pthread_attr_destroy)
