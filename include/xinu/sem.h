/* What programs need of Xinu's sem.h is in kernel.h. */
#include "kernel.h"
