/* Gathers one side's points into a block for check_add_block, as those of a batch are decoded. */
#ifndef SKORO_CHECK_POINT_BUFFER_H
#define SKORO_CHECK_POINT_BUFFER_H

#include <string.h>

#include "monitor/check/storage/time_merge.h"
#include "monitor/timeline/point.h"

/* Only `count` need be set, to 0. */
typedef struct {
    size_t count;
    Watermark watermark;
    double times[MAX_BLOCK_ROWS], values[MAX_BLOCK_VALUES];
} PointBuffer;

/* Returns false if no further point can join the block. The width must be at most
 * MAX_BLOCK_VALUES, and the same until the block is taken. */
static inline bool point_buffer_add(PointBuffer *buffer, const Point *point, size_t width)
{
    memcpy(buffer->values + buffer->count * width, point->values, width * sizeof(double));
    buffer->times[buffer->count++] = point->time;
    buffer->watermark = point->watermark;
    return buffer->count < MAX_BLOCK_ROWS && (buffer->count + 1) * width <= MAX_BLOCK_VALUES &&
           point->watermark.periodic == point->time && point->watermark.on_change == point->time;
}

/* Empties the buffer. The block is valid until the next point is added. */
static inline PointBlock point_buffer_take(PointBuffer *buffer, size_t width)
{
    PointBlock block = {buffer->times, buffer->values, buffer->count, width, buffer->watermark};
    buffer->count = 0;
    return block;
}

#endif
