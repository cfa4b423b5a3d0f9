#ifdef XINU_BASIC_NAMES
#include_next <xinu.h> /* the program's own */
#else
#error "xinu: <xinu.h> belongs to Purdue's Xinu, a different kernel with other calls, which is not offered"
#endif
