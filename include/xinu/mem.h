/* What programs need of Xinu's mem.h is in kernel.h. */
#include "kernel.h"
