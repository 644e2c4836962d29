#include "point_gatherer.h"

#include <string.h>

void point_gatherer_flush(PointGatherer *gatherer)
{
    GatheredPoints *sides = gatherer->sides;
    if (sides[0].block.count + sides[1].block.count == 0)
        return;
    const CheckGroup *group = sides[sides[0].block.count == 0].group;
    for (size_t k = 0; k < group->count; k++) {
        for (PointBlock left[2] = {sides[0].block, sides[1].block};
             left[0].count + left[1].count > 0;)
            check_add_some(group->items[k], left);
    }
    sides[0].block.count = sides[1].block.count = 0;
}

static bool have_same_checks(const CheckGroup *a, const CheckGroup *b)
{
    return a->count == b->count && a->count > 0 &&
           memcmp((const void *)a->items, (const void *)b->items, a->count * sizeof(Check *)) == 0;
}

/* Whether a check would take the point after all those that have been gathered. */
static bool may_join(const PointGatherer *gatherer, const CheckGroup *group, double epoch,
                     double time)
{
    const GatheredPoints *own = &gatherer->sides[group->side],
                         *other = &gatherer->sides[!group->side];
    if (own->block.count > 0 && own->group != group)
        return false;
    if (other->block.count == 0)
        return true;
    const double *last = &other->times[other->block.count - 1];
    TimeMerge merge = group->side == SKORO_REFERENCE
                          ? (TimeMerge){{&time, last}, {1, 1}, other->epoch - epoch}
                          : (TimeMerge){{last, &time}, {1, 1}, epoch - other->epoch};
    return time_merge_first(&merge) != group->side &&
           (own->block.count > 0 || have_same_checks(group, other->group));
}

void point_gatherer_add(PointGatherer *gatherer, const CheckGroup *group, double epoch,
                        const Point *point, size_t width)
{
    if (!may_join(gatherer, group, epoch, point->time))
        point_gatherer_flush(gatherer);
    GatheredPoints *own = &gatherer->sides[group->side];
    size_t count = own->block.count + 1;
    own->group = group;
    own->epoch = epoch;
    own->times[count - 1] = point->time;
    memcpy(own->values + (count - 1) * width, point->values, width * sizeof(double));
    own->block = (PointBlock){own->times, own->values, count, width, point->watermark};
    /* Only the last point of a block can have a watermark other than its time. */
    if (count == block_capacity(width) || point->watermark.periodic != point->time ||
        point->watermark.on_change != point->time)
        point_gatherer_flush(gatherer);
}
