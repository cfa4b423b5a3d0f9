/* The host's mm_logger, or null if it defines none. Stable Rust cannot make a weak reference.
 * The editions give the function different types, so the caller casts it. */
extern void mm_logger(void) __attribute__((weak));

void (*pagelab_host_logger(void))(void)
{
    return mm_logger;
}
