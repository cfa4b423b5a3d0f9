/* What programs need of Xinu's paging.h is in kernel.h. */
#include "kernel.h"
