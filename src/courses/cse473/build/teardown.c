/* Linked into a course's driver with --wrap=mm_init and --wrap=free.
 *
 * The drivers up to 2022 free their log, and then the region while it is still protected. If that
 * free faults, mm_logger writes to the freed log. Only here, with free's argument in hand, is it
 * certain that the region is being given back. */
void __real_mm_init(void *, void *, void *, void *, void *, void *);
void __real_free(void *);
void mm_finish(void);

static void *region;

/* Every edition's arguments are integers or pointers, and fit in these six registers. */
void __wrap_mm_init(void *a, void *b, void *c, void *d, void *e, void *f)
{
#if EDITION >= 2022
    region = b;
#else
    region = a;
#endif
    __real_mm_init(a, b, c, d, e, f);
}

void __wrap_free(void *pointer)
{
    if (pointer && pointer == region) {
        region = 0;
        mm_finish();
    }
    __real_free(pointer);
}
