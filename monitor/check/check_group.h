/* The checks that hear one side's timeline. */
#ifndef SKORO_CHECK_GROUP_H
#define SKORO_CHECK_GROUP_H

#include "check.h"

/* Set `side`, and leave the rest zero. It does not own the checks. */
typedef struct {
    SkoroSide side;
    Check **items;
    size_t count;
} CheckGroup;

void check_group_add(CheckGroup *group, Check *check);
void check_group_remove(CheckGroup *group, const Check *check);
void check_group_free(CheckGroup *group);

/* These take a CheckGroup, and fit a TimelineListener. */
void check_group_begin_run(void *group, const RunStart *run);
void check_group_gap(void *group, const Gap *gap);
void check_group_point(void *group, const Point *point);
void check_group_watermark(void *group, Watermark watermark);

#endif
