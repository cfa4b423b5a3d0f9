/* What programs need of Xinu's sleep.h is in kernel.h. */
#include "kernel.h"
