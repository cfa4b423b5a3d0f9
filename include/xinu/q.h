/* What programs need of Xinu's q.h is in kernel.h. */
#include "kernel.h"
