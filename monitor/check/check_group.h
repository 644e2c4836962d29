/* The checks that receive one side's timeline. A group passes each run, gap, point and watermark on
 * to all of its checks, so that one timeline can feed many. */
#ifndef SKORO_CHECK_GROUP_H
#define SKORO_CHECK_GROUP_H

#include "check.h"

/* Set `side`, and leave the rest zero. The group does not own the checks. */
typedef struct {
    SkoroSide side;
    Check **items;
    size_t count;
} CheckGroup;

void check_group_add(CheckGroup *group, Check *check);
void check_group_remove(CheckGroup *group, const Check *check);
void check_group_free(CheckGroup *group);

/* These are the callbacks of a TimelineListener whose context is a CheckGroup. */
void check_group_begin_run(void *group, const RunStart *run);
void check_group_gap(void *group, const Gap *gap);
void check_group_point(void *group, const Point *point);
void check_group_lead_in(void *group, const Point *point);
void check_group_watermark(void *group, Watermark watermark);

#endif
