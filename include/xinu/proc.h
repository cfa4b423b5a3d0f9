/* What programs need of Xinu's proc.h is in kernel.h. */
#include "kernel.h"
