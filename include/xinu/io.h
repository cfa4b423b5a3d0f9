/* What programs need of Xinu's io.h is in kernel.h. */
#include "kernel.h"
