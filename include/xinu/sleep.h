/* What programs need of Xinu's sleep.h is in kernel.h. */
#ifdef XINU_BASIC_NAMES
#include_next <sleep.h> /* the program's own */
#else
#include "kernel.h"
#endif
