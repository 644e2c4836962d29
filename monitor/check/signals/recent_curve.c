#include "recent_curve.h"

#include <math.h>
#include <stdlib.h>

void recent_curve_clear(RecentCurve *curve)
{
    free(curve->samples);
    distribution_free(&curve->distribution);
    *curve = (RecentCurve){curve->holds, curve->spike_width, .limit = curve->limit};
}

static double value_between(const CurveSample *start, const CurveSample *end, double time)
{
    if (time <= start->time || time >= end->time)
        return time >= end->time ? end->value : start->value;
    double fraction = (time - start->time) / (end->time - start->time);
    return start->value == end->value ? end->value
                                      : (1 - fraction) * start->value + fraction * end->value;
}

double recent_curve_value(const RecentCurve *curve, size_t segment, double time)
{
    return value_between(recent_curve_at(curve, segment - 1), recent_curve_at(curve, segment),
                         time);
}

static inline void load_segment(RecentCurve *curve, size_t segment)
{
    const CurveSample *start = recent_curve_at(curve, segment - 1),
                      *end = recent_curve_at(curve, segment);
    double from = segment == curve->loaded.first + 1 ? curve->loaded.from : start->time;
    double until = segment == curve->loaded.last ? curve->loaded.until : end->time;
    CurvePiece piece = {start->value, end->value, until - from,
                        .is_jump = curve->holds || end->is_jump};
    if (piece.is_jump) {
        double jump = curve->holds ? end->time : (start->time + end->time) / 2;
        piece.before_jump = jump < from ? 0 : jump > until ? piece.seconds : jump - from;
    } else {
        piece.from = from > start->time ? value_between(start, end, from) : piece.from;
        piece.to = until < end->time ? value_between(start, end, until) : piece.to;
    }
    distribution_set(&curve->distribution, segment, &piece);
}

static void make_jump(RecentCurve *curve, size_t segment)
{
    CurveSample *end = recent_curve_at(curve, segment);
    if (end->is_jump)
        return;
    end->is_jump = true;
    curve->latest_jump = segment;
    /* The last segment is loaded again with any window. */
    if (segment > curve->loaded.first && segment < curve->loaded.last)
        load_segment(curve, segment);
}

typedef struct {
    double rise, seconds;
} Slope;

static Slope slope_of(const RecentCurve *curve, size_t segment)
{
    const CurveSample *start = recent_curve_at(curve, segment - 1),
                      *end = recent_curve_at(curve, segment);
    return (Slope){end->value - start->value, end->time - start->time};
}

/* Whether a segment is short, and does not continue the course of its neighbour. */
static bool is_abrupt(const RecentCurve *curve, Slope own, Slope neighbour)
{
    return own.rise != 0 && own.seconds <= curve->spike_width &&
           (own.rise * neighbour.rise <= 0 ||
            fabs(own.rise) * neighbour.seconds > 2 * fabs(neighbour.rise) * own.seconds);
}

static double middle_of(const RecentCurve *curve, size_t segment)
{
    return (recent_curve_at(curve, segment - 1)->time + recent_curve_at(curve, segment)->time) / 2;
}

/* The segment returns to the curve's course, and ends the spikes that left it the other way. */
static void end_spikes(RecentCurve *curve, size_t segment, bool rises)
{
    double earliest = middle_of(curve, segment) - curve->spike_width;
    size_t departure = curve->departures[!rises];
    while (departure > curve->oldest && middle_of(curve, departure) >= earliest) {
        make_jump(curve, departure);
        make_jump(curve, segment);
        CurveSample *end = recent_curve_at(curve, departure);
        departure = end->earlier_departure;
        end->earlier_departure = 0;
    }
}

static void follow_course(RecentCurve *curve, size_t segment)
{
    Slope own = slope_of(curve, segment);
    Slope before = segment - 1 > curve->oldest ? slope_of(curve, segment - 1) : (Slope){0};
    bool rises = own.rise > 0;
    if (own.rise != 0)
        curve->moves[rises] = segment;
    if (curve->holds)
        return;
    if (is_abrupt(curve, before, own))
        end_spikes(curve, segment - 1, before.rise > 0);
    if (is_abrupt(curve, own, before)) {
        /* A spike of one sample is plain without waiting for the course that follows it. */
        if (curve->departures[!rises] == segment - 1 && 2 * fabs(own.rise) > fabs(before.rise))
            end_spikes(curve, segment, rises);
        recent_curve_at(curve, segment)->earlier_departure = curve->departures[rises];
        curve->departures[rises] = segment;
    }
}

static bool double_capacity(RecentCurve *curve)
{
    size_t capacity = curve->distribution.capacity > 0 ? 2 * curve->distribution.capacity : 4;
    CurveSample *samples = calloc(capacity, sizeof *samples);
    for (size_t k = curve->oldest; samples && k < curve->end; k++)
        samples[k & (capacity - 1)] = *recent_curve_at(curve, k);
    if (!samples || !distribution_reset(&curve->distribution, capacity)) {
        free(samples);
        return false;
    }
    free(curve->samples);
    curve->samples = samples;
    curve->loaded = (CurveWindow){0};
    return true;
}

bool recent_curve_add(RecentCurve *curve, double time, double value)
{
    size_t count = curve->end - curve->oldest;
    if (count >= curve->limit || (count == curve->distribution.capacity && !double_capacity(curve)))
        return false;
    CurveSample *sample = recent_curve_at(curve, curve->end);
    *sample = (CurveSample){.time = time, .value = value};
    if (count > 0)
        follow_course(curve, curve->end);
    sample->monotone_since = curve->moves[curve->moves[1] < curve->moves[0]];
    curve->end++;
    return true;
}

void recent_curve_pause(RecentCurve *curve)
{
    Slope last = curve->end - curve->oldest > 1 ? slope_of(curve, curve->end - 1) : (Slope){0};
    if (is_abrupt(curve, last, (Slope){0}))
        end_spikes(curve, curve->end - 1, last.rise > 0);
}

CurveWindow recent_curve_window(const RecentCurve *curve, double from, double until,
                                const CurveWindow *near)
{
    size_t first = near->first, last = near->last;
    while (last + 1 < curve->end && recent_curve_at(curve, last)->time < until)
        last++;
    while (last > curve->oldest && recent_curve_at(curve, last - 1)->time >= until)
        last--;
    while (first > curve->oldest && (first >= last || recent_curve_at(curve, first)->time > from))
        first--;
    while (first + 1 < last && recent_curve_at(curve, first + 1)->time <= from)
        first++;
    return (CurveWindow){from, until, first, last};
}

static size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t greater(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* These take the segments between two samples. */
static void unload_between(RecentCurve *curve, size_t first, size_t last)
{
    for (size_t segment = first + 1; segment <= last; segment++)
        distribution_set(&curve->distribution, segment, NULL);
}

static void load_between(RecentCurve *curve, size_t first, size_t last)
{
    for (size_t segment = first + 1; segment <= last; segment++)
        load_segment(curve, segment);
}

double recent_curve_median(RecentCurve *curve, const CurveWindow *window)
{
    CurveWindow old = curve->loaded;
    curve->loaded = *window;
    /* The segments between these two samples are whole in both windows, and stay as they are. */
    size_t first_kept = lesser(greater(old.first, window->first) + 1, window->last);
    size_t last_kept = greater(lesser(old.last, window->last), first_kept + 1) - 1;
    unload_between(curve, greater(old.first, window->last), old.last);
    unload_between(curve, old.first, lesser(old.last, window->first));
    if (old.last <= window->first)
        curve->distribution.level =
            recent_curve_at(curve, (window->first + window->last) / 2)->value;
    load_between(curve, window->first, first_kept);
    load_between(curve, last_kept, window->last);
    return distribution_median(&curve->distribution, window->until - window->from);
}
