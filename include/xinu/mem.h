/* What programs need of Xinu's mem.h is in kernel.h. */
#ifdef XINU_BASIC_NAMES
#include_next <mem.h> /* the program's own */
#else
#include "kernel.h"
#endif
