#include "time_merge.h"

/* How many of the side's first `count` rows come before the other side's row at this time. */
static size_t count_before(const TimeMerge *merge, SkoroSide side, size_t count, double other)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        double own = merge->times[side][middle];
        if (side == SKORO_REFERENCE ? own <= other + merge->shift : own + merge->shift < other)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

void time_merge_cut(const TimeMerge *merge, size_t taken[2])
{
    for (SkoroSide side = 0; side < 2; side++) {
        if (taken[side] < merge->counts[side])
            taken[!side] =
                count_before(merge, !side, taken[!side], merge->times[side][taken[side]]);
    }
}
