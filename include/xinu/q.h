/* What programs need of Xinu's q.h is in kernel.h. */
#ifdef XINU_BASIC_NAMES
#include_next <q.h> /* the program's own */
#else
#include "kernel.h"
#endif
