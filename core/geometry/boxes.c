#include "boxes.h"

#include <stdlib.h>

/* What a slot holds. */
struct BoxLabel {
    Index end;
    uint64_t revision;
};

bool boxes_reserve(Boxes *boxes, size_t vertices, size_t signals)
{
    if (vertices <= boxes->capacity)
        return true;
    size_t capacity = ring_capacity(vertices), slots = 2 * (capacity / BOX_LEAST_SIZE);
    Boxes grown = {calloc(slots, sizeof *grown.labels),
                   malloc(2 * slots * signals * sizeof(double)), capacity};
    bool is_grown = grown.labels && grown.rows;
    boxes_free(is_grown ? boxes : &grown);
    if (is_grown)
        *boxes = grown;
    return is_grown;
}

void boxes_free(Boxes *boxes)
{
    free(boxes->labels);
    free(boxes->rows);
}

static void enclose(double *restrict low, double *restrict high, Box part, size_t signals)
{
    for (size_t k = 0; k < signals; k++) {
        low[k] = smaller(low[k], part.low.values[k]);
        high[k] = larger(high[k], part.high.values[k]);
    }
}

static void work_out(Boxes *boxes, const Diagram *diagram, SkoroSide side, Index start, size_t size,
                     double *low)
{
    size_t signals = diagram->metric.signals, step = size > BOX_LEAST_SIZE ? size / BOX_GROWTH : 1;
    const double *last = diagram_point(diagram, side, start + size).values;
    for (size_t k = 0; k < signals; k++)
        low[k] = low[signals + k] = last[k];
    for (Index vertex = start; vertex < start + size; vertex += step) {
        CurvePoint point = diagram_point(diagram, side, vertex);
        enclose(low, low + signals,
                step > 1 ? boxes_around(boxes, diagram, side, vertex, step) : (Box){point, point},
                signals);
    }
}

/* A size with n slots has those from n to 2n, as a ring. */
Box boxes_around(Boxes *boxes, const Diagram *diagram, SkoroSide side, Index start, size_t size)
{
    const Curve *curve = &diagram->curves[side];
    size_t signals = diagram->metric.signals;
    size_t slot =
        (boxes->capacity + ((size_t)start & (boxes->capacity - 1))) >> __builtin_ctzll(size);
    BoxLabel *label = &boxes->labels[slot];
    double *low = boxes->rows + 2 * slot * signals;
    if (label->end != start + size || label->revision != curve->revision) {
        work_out(boxes, diagram, side, start, size, low);
        *label = (BoxLabel){start + size, curve->revision};
    }
    return (Box){{curve_time(curve, start), low}, {curve_time(curve, start + size), low + signals}};
}
