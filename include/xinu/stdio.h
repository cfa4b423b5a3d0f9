/* The system's stdio.h, and kprintf. */
#include_next <stdio.h>

#include "kernel.h"
