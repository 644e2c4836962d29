#include "median.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "recent_curve.h"
#include "unwrapper.h"

/* The window is longer by this fraction, so that a spike of exactly half its length is removed
 * whatever the rounding of the timestamps. */
static const double MARGIN = 1e-4;

/* A corner between two samples is found to this fraction of their step. */
static const double CORNER_PRECISION = 1.0 / 1024;

/* A point of the smoothed curve. */
typedef struct {
    double time, value;
    CurveWindow window;
    bool is_shrunk; /* an end of the curve has shortened its window */
    bool is_rough;  /* the flank of a spike leads across its value, as is usual in noise */
} SmoothedPoint;

struct Median {
    MedianSetup setup;
    double reach; /* of the window, to either side */
    Unwrapper unwrapper;
    RecentCurve curve;
    double start, end;    /* the times at which the window must stop; `end` is mostly infinite */
    size_t next;          /* the first sample that has not been emitted */
    SmoothedPoint last;   /* the sample before that one */
    bool may_add_corners; /* between those two */
};

Median *median_create(const MedianSetup *setup)
{
    double reach = setup->seconds / 2;
    Median median = {*setup, reach, .end = INFINITY,
                     .curve = {.holds = setup->holds,
                               .spike_width = reach * (1 + MARGIN),
                               .limit = setup->limit}};
    return duplicate(&median, 1, sizeof median);
}

void median_destroy(Median *median)
{
    if (!median)
        return;
    recent_curve_clear(&median->curve);
    free(median);
}

static double reach_at(const Median *median, double time)
{
    double room =
        time - median->start < median->end - time ? time - median->start : median->end - time;
    return room < median->reach ? room : median->reach;
}

/* Returns a point that has its window, but no value yet. At a jump the median is ambiguous, so
 * `lean` moves the window a little to the side that is meant. */
static SmoothedPoint point_at(const Median *median, double time, int lean, const CurveWindow *near)
{
    double reach = reach_at(median, time), middle = time + lean * reach * MARGIN / 2;
    double half = reach * (1 + MARGIN);
    return (SmoothedPoint){
        time, .window = recent_curve_window(&median->curve, middle - half, middle + half, near),
        .is_shrunk = reach < median->reach};
}

static void take_median(Median *median, SmoothedPoint *point)
{
    point->value = recent_curve_median(&median->curve, &point->window);
    point->is_rough = median->curve.distribution.jumps_at_level > 0;
}

static bool is_monotone(const Median *median, size_t first, size_t last)
{
    return recent_curve_at(&median->curve, last)->monotone_since <= first;
}

static int side_of_end(const Median *median, const SmoothedPoint *point, size_t segment,
                       double time)
{
    double value = recent_curve_value(&median->curve, segment, time);
    return (value > point->value) - (value < point->value);
}

/* The median moves while one end of its window is above it and the other is below. So it has a
 * corner where an end changes sides, and where the window starts or stops shrinking. */
static int course_at(const Median *median, const SmoothedPoint *point)
{
    const CurveWindow *window = &point->window;
    if (window->from == window->until)
        return -1;
    return 9 * point->is_shrunk +
           3 * (1 + side_of_end(median, point, window->first + 1, window->from)) +
           (1 + side_of_end(median, point, window->last, window->until));
}

static bool is_on_line(const SmoothedPoint *from, const SmoothedPoint *to,
                       const SmoothedPoint *point)
{
    static const double ROUNDING = 1e-12;
    double rise = to->value - from->value;
    double value = from->value + rise * (point->time - from->time) / (to->time - from->time);
    return fabs(point->value - value) <= 2 * CORNER_PRECISION * fabs(rise) + ROUNDING * fabs(value);
}

/* A corner lies between two points, whose courses differ. */
typedef struct {
    SmoothedPoint before, after;
} CornerBracket;

/* Returns false if the time is not between the two. */
static bool narrow(Median *median, CornerBracket *bracket, double time)
{
    if (!(time > bracket->before.time && time < bracket->after.time))
        return false;
    SmoothedPoint point = point_at(median, time, 0, &bracket->before.window);
    take_median(median, &point);
    bool is_before = course_at(median, &point) == course_at(median, &bracket->before);
    *(is_before ? &bracket->before : &bracket->after) = point;
    return true;
}

/* Most corners are where the curve passes the level at which a peak is clipped, so the bisection
 * tries that time first. Returns a point just after the corner. */
static SmoothedPoint find_corner(Median *median, CornerBracket bracket)
{
    const CurveSample *start = recent_curve_at(&median->curve, median->next - 1),
                      *end = recent_curve_at(&median->curve, median->next);
    double step = end->time - start->time, precision = CORNER_PRECISION * step;
    bool is_clipped = bracket.before.time == start->time && bracket.before.value != start->value;
    double level = is_clipped ? bracket.before.value : bracket.after.value;
    double guess = start->time + step * (level - start->value) / (end->value - start->value);
    if (guess > start->time + precision && narrow(median, &bracket, guess - precision / 4))
        narrow(median, &bracket, guess + precision / 4);
    while (bracket.after.time - bracket.before.time > precision &&
           narrow(median, &bracket, (bracket.before.time + bracket.after.time) / 2))
        continue;
    return bracket.after;
}

/* Noise is full of spikes. A long window has some across its median, but a short one may miss. */
static bool is_in_noise(const Median *median, const SmoothedPoint *point)
{
    enum { FEW_SAMPLES = 8 };
    const CurveWindow *window = &point->window;
    size_t jump = median->curve.latest_jump;
    return point->is_rough || (jump > 0 && jump + FEW_SAMPLES > window->first &&
                               window->last - window->first <= FEW_SAMPLES && !point->is_shrunk);
}

/* Without its corners, a clipped peak would depend on where the samples fall. Noise has corners
 * everywhere, but they are small and would multiply the rows. */
static void emit_corners(Median *median, const SmoothedPoint *next)
{
    enum { MAX_CORNERS = 6 };
    const SmoothedPoint *last = &median->last;
    if (last->is_rough || is_monotone(median, last->window.first, next->window.last) ||
        is_in_noise(median, next) || next->time <= last->time)
        return;
    SmoothedPoint emitted = *last, corner = *last;
    int course = course_at(median, next);
    for (int count = 0; count < MAX_CORNERS && course_at(median, &corner) != course; count++) {
        corner = find_corner(median, (CornerBracket){corner, *next});
        if (!is_on_line(&emitted, next, &corner)) {
            median->setup.emit(median->setup.context, corner.time, corner.value);
            emitted = corner;
        }
    }
}

static int lean_of(const Median *median, size_t sample)
{
    const RecentCurve *curve = &median->curve;
    double time = recent_curve_at(curve, sample)->time;
    if (sample + 1 < curve->end && recent_curve_at(curve, sample + 1)->time == time)
        return -1;
    return median->setup.holds || time == median->last.time;
}

static void emit_next(Median *median)
{
    const CurveSample *sample = recent_curve_at(&median->curve, median->next);
    SmoothedPoint point =
        point_at(median, sample->time, lean_of(median, median->next), &median->last.window);
    point.value = sample->value;
    if (point.window.from < point.window.until &&
        !is_monotone(median, point.window.first, point.window.last))
        take_median(median, &point);
    if (median->may_add_corners)
        emit_corners(median, &point);
    median->last = point;
    median->may_add_corners = !median->setup.holds;
    median->next++;
    median->setup.emit(median->setup.context, point.time, point.value);
}

static bool is_next_ready(const Median *median, double newest)
{
    double time = recent_curve_at(&median->curve, median->next)->time;
    return newest > time + reach_at(median, time) * (1 + 2 * MARGIN);
}

static void begin_curve(Median *median, double time)
{
    median->start = time;
    median->last = (SmoothedPoint){.time = NAN, .window = {time, time, median->next, median->next}};
    median->unwrapper =
        (Unwrapper){.turn = median->setup.wrap, .patience = median->curve.spike_width};
}

bool median_add(Median *median, double time, double value)
{
    RecentCurve *curve = &median->curve;
    if (curve->oldest == curve->end)
        begin_curve(median, time);
    bool is_angle = median->setup.wrap > 0;
    if (isnan(value) ||
        !recent_curve_add(curve, time,
                          is_angle ? unwrapper_add(&median->unwrapper, time, value) : value)) {
        median_break(median);
        median->setup.emit(median->setup.context, time, NAN);
        return isnan(value);
    }
    while (median->next < curve->end && is_next_ready(median, time)) {
        emit_next(median);
        recent_curve_forget_before(curve, median->last.window.first);
    }
    return true;
}

void median_drain(Median *median)
{
    RecentCurve *curve = &median->curve;
    if (median->next == curve->end)
        return;
    recent_curve_pause(curve);
    median->end = recent_curve_at(curve, curve->end - 1)->time;
    while (median->next < curve->end)
        emit_next(median);
    median->end = INFINITY;
    median->may_add_corners = false;
}

void median_break(Median *median)
{
    median_drain(median);
    /* The corners that are added depend on when the curve's buffer grows. Each run starts with an
     * empty buffer, so that earlier runs cannot change its result. */
    recent_curve_clear(&median->curve);
    median->next = 0;
}

double median_waiting_since(const Median *median)
{
    if (median->next == median->curve.end)
        return INFINITY;
    double time = recent_curve_at(&median->curve, median->next)->time;
    return median->may_add_corners
               ? median->last.time + CORNER_PRECISION / 4 * (time - median->last.time)
               : time;
}
