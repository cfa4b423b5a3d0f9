/* What programs need of Xinu's sem.h is in kernel.h. */
#ifdef XINU_BASIC_NAMES
#include_next <sem.h> /* the program's own */
#else
#include "kernel.h"
#endif
