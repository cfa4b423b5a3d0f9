#error "xinu: <xinu.h> belongs to Purdue's Xinu, a different kernel with other calls, which is not offered"
