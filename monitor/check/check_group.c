#include "check_group.h"

#include "adapters/base/memory.h"

void check_group_add(CheckGroup *group, Check *check)
{
    group->items = reallocate(group->items, group->count + 1, sizeof(Check *));
    group->items[group->count++] = check;
}

void check_group_remove(CheckGroup *group, const Check *check)
{
    for (size_t k = 0; k < group->count; k++) {
        if (group->items[k] == check)
            group->items[k] = group->items[--group->count];
    }
}

void check_group_free(CheckGroup *group)
{
    free(group->items);
}

void check_group_begin_run(void *group, const RunStart *run)
{
    const CheckGroup *checks = group;
    for (size_t k = 0; k < checks->count; k++)
        check_begin_run(checks->items[k], checks->side, run);
}

void check_group_gap(void *group, const Gap *gap)
{
    const CheckGroup *checks = group;
    for (size_t k = 0; k < checks->count; k++)
        check_gap(checks->items[k], checks->side, gap);
}

void check_group_point(void *group, const Point *point)
{
    const CheckGroup *checks = group;
    for (size_t k = 0; k < checks->count; k++)
        check_add(checks->items[k], checks->side, point);
}

void check_group_lead_in(void *group, const Point *point)
{
    const CheckGroup *checks = group;
    for (size_t k = 0; k < checks->count; k++)
        check_add_lead_in(checks->items[k], checks->side, point);
}

void check_group_watermark(void *group, Watermark watermark)
{
    const CheckGroup *checks = group;
    for (size_t k = 0; k < checks->count; k++)
        check_set_watermark(checks->items[k], checks->side, watermark);
}
