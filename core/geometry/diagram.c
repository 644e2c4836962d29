#include "diagram.h"

#include <string.h>

#include "options.h"

Index curve_first_after(const Curve *curve, Index from, Index end, double time)
{
    while (from < end) {
        Index middle = from + (end - from) / 2;
        if (curve_time(curve, middle) > time)
            end = middle;
        else
            from = middle + 1;
    }
    return from;
}

Index curve_first_at(const Curve *curve, Index from, Index end, double time)
{
    return curve_first_after(curve, from, end, nextafter(time, -INFINITY));
}

Index curve_vertex_before(const Curve *curve, double time)
{
    Index after = curve_first_after(curve, curve->first, curve->end, time);
    return after > curve->first ? after - 1 : curve->first;
}

bool diagram_init(Diagram *diagram, const SkoroOptions *options)
{
    bool has_window = options->window < SKORO_WINDOW_AUTO / 4;
    *diagram =
        (Diagram){.window = has_window ? options->window * options_vertices_per_sample(options)
                                       : SKORO_WINDOW_AUTO};
    return metric_init(&diagram->metric, options);
}

void diagram_free(Diagram *diagram)
{
    metric_free(&diagram->metric);
}

static Index index_among_equal_timestamps(const Curve *curve, Index vertex)
{
    double time = curve_time(curve, vertex);
    if (vertex == curve->first || curve_time(curve, vertex - 1) < time)
        return 0;
    return vertex - curve_first_at(curve, curve->first, vertex, time);
}

/* The window is counted on the side that is ahead. That needs no sample from the future, so the
 * answer does not depend on the order of arrival. When both sides have the same timestamps, this is
 * the paper's i - j > W. */
bool diagram_is_ahead(const Diagram *diagram, SkoroSide side, Index own, Index other)
{
    const Curve *ahead = &diagram->curves[side], *behind = &diagram->curves[other_side(side)];
    if (own - ahead->first < diagram->window)
        return false;
    Index start = own - diagram->window, end = other + 1;
    if (curve_time(ahead, start) != curve_time(behind, end))
        return curve_time(ahead, start) > curve_time(behind, end);
    return index_among_equal_timestamps(ahead, start) >= index_among_equal_timestamps(behind, end);
}

double diagram_time_along(const Diagram *diagram, SkoroSide side, Index segment, double fraction)
{
    double start = diagram_time(diagram, side, segment);
    if (fraction == 0)
        return start;
    double end = diagram_time(diagram, side, segment + 1);
    return fraction == 1 ? end : smaller(end, start + fraction * (end - start));
}

/* The last vertex from `from` on that is at or before `time`, or else `from`. */
static inline Index seek(const Curve *curve, Index from, double time)
{
    Index last = curve->end - 1;
    if (from == last || curve_time(curve, from + 1) > time)
        return from;
    if (from + 1 == last || curve_time(curve, from + 2) > time)
        return from + 1;
    /* Most curves are sampled evenly, and then the first step tells where the time lies. */
    double start = curve_time(curve, from),
           steps = (time - start) / (curve_time(curve, from + 2) - start) * 2;
    Index guess = steps < (double)(last - from) ? from + (Index)steps : last;
    if (curve_time(curve, guess) > time)
        return curve_first_after(curve, from + 1, guess, time) - 1;
    Index stride = 1;
    for (; stride <= last - guess && curve_time(curve, guess + stride) <= time; stride *= 2)
        guess += stride;
    return curve_first_after(curve, guess + 1, index_min(guess + stride, curve->end), time) - 1;
}

const double *curve_cursor_values_at(CurveCursor *cursor, double time)
{
    const Diagram *diagram = cursor->diagram;
    const Curve *curve = &diagram->curves[cursor->side];
    cursor->vertex = seek(curve, cursor->vertex, time);
    CurvePoint start = diagram_point(diagram, cursor->side, cursor->vertex);
    if (start.time >= time || cursor->vertex + 1 == curve->end)
        return start.values;
    Segment segment = diagram_segment(diagram, cursor->side, cursor->vertex);
    metric_interpolate(&diagram->metric, segment,
                       (time - start.time) / (segment.end.time - start.time), cursor->row);
    return cursor->row;
}

void diagram_values_at(const Diagram *diagram, SkoroSide side, double time, double *values)
{
    CurveCursor cursor = diagram_cursor(diagram, side, values);
    cursor.vertex = curve_vertex_before(&diagram->curves[side], time);
    memmove(values, curve_cursor_values_at(&cursor, time),
            diagram->metric.signals * sizeof *values);
}
