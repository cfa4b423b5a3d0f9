/* The header serves a second translation unit, as C or as C++. */
#include "473_mm.h"

struct MM_stats *log_of_second_unit(void);

struct MM_stats *log_of_second_unit(void)
{
    mm_finish();
    return stats + statCounter;
}
