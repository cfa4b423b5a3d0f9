/* What programs need of Xinu's conf.h is in kernel.h. */
#include "kernel.h"
