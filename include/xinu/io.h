/* What programs need of Xinu's io.h is in kernel.h. */
#ifdef XINU_BASIC_NAMES
#include_next <io.h> /* the program's own */
#else
#include "kernel.h"
#endif
