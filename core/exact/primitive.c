#include "primitive.h"

#include "linear_program.h"

/* The radius at which every ball holds the point `x` of the way along the segment. */
static long double radius_at(const Balls *balls, long double x)
{
    const Metric *metric = balls->metric;
    long double radius = 0;
    for (size_t centre = 0; centre < balls->count; centre++) {
        long double norm = 0;
        for (size_t k = 0; k < metric->signals; k++) {
            Coordinate coordinate = balls_coordinate(balls, centre, k);
            long double difference = fabsl(coordinate.offset + x * coordinate.slope);
            norm = metric->norm == SKORO_LINF
                       ? fmaxl(norm, difference)
                       : norm + (metric->norm == SKORO_L1 ? difference : difference * difference);
        }
        Coordinate time = balls_coordinate(balls, centre, metric->signals);
        radius = fmaxl(radius, metric->norm == SKORO_L2 ? sqrtl(norm) : norm);
        radius = fmaxl(radius, fabsl(time.offset + x * time.slope));
    }
    return radius;
}

/* Keeps the point `x`, clamped to the segment, if it needs a smaller radius than the best so
 * far. */
static void consider(const Balls *balls, long double x, Intersection *best)
{
    if (isnan(x))
        return;
    x = fminl(1, fmaxl(0, x));
    double radius = (double)radius_at(balls, x);
    if (radius < best->radius)
        *best = (Intersection){radius, (double)x};
}

/* A squared distance along the line: floor + steepness * (x - lowest)^2. */
typedef struct {
    long double steepness, lowest, floor;
} Parabola;

/* The squared distance from a centre, summed over the coordinates [first, end). */
static Parabola parabola_of(const Balls *balls, size_t centre, size_t first, size_t end)
{
    Parabola parabola = {0, 0, 0};
    for (size_t k = first; k < end; k++) {
        Coordinate coordinate = balls_coordinate(balls, centre, k);
        parabola.steepness += coordinate.slope * coordinate.slope;
        parabola.lowest -= coordinate.offset * coordinate.slope;
    }
    parabola.lowest = parabola.steepness > 0 ? parabola.lowest / parabola.steepness : 0;
    for (size_t k = first; k < end; k++) {
        Coordinate coordinate = balls_coordinate(balls, centre, k);
        long double difference = coordinate.offset + parabola.lowest * coordinate.slope;
        parabola.floor += difference * difference;
    }
    return parabola;
}

/* Considers the points at which two parabolas intersect. */
static void consider_equal_radii(const Balls *balls, Parabola p, Parabola q, Intersection *best)
{
    if (p.steepness < q.steepness) {
        Parabola steeper = q;
        q = p;
        p = steeper;
    }
    /* With y = x - p.lowest: a y^2 + 2 b y + c = 0, solved in the form that does not cancel. */
    long double apart = q.lowest - p.lowest;
    long double a = p.steepness - q.steepness, b = q.steepness * apart;
    long double c = p.floor - q.floor - b * apart;
    long double pivot = -(b + copysignl(sqrtl(fmaxl(0, b * b - a * c)), b));
    if (a != 0)
        consider(balls, p.lowest + pivot / a, best);
    if (pivot != 0)
        consider(balls, p.lowest + c / pivot, best);
}

/* The squared radius is the largest of up to four parabolas: one for each ball's values and one for
 * its time. So its minimum is at an end of the segment, at the bottom of a parabola, or where two
 * intersect. This replaces the paper's closed forms for L2, which misprint the sign of lambda and
 * the time terms. */
static void solve_l2(const Balls *balls, Intersection *best)
{
    size_t signals = balls->metric->signals, count = 0;
    Parabola parabolas[4];
    for (size_t centre = 0; centre < balls->count; centre++) {
        parabolas[count++] = parabola_of(balls, centre, 0, signals);
        parabolas[count++] = parabola_of(balls, centre, signals, signals + 1);
    }
    for (size_t first = 0; first < count; first++) {
        consider(balls, parabolas[first].lowest, best);
        for (size_t second = first + 1; second < count; second++)
            consider_equal_radii(balls, parabolas[first], parabolas[second], best);
    }
}

SkoroError primitive_solve(const Balls *balls, Intersection *intersection)
{
    *intersection = (Intersection){INFINITY, 0};
    double start = balls->segment.start.time, duration = balls->segment.end.time - start;
    /* Without a time tolerance, only the point at the same time can be matched. */
    if (balls->metric->time_tolerance == 0 && duration > 0) {
        consider(balls, ((long double)balls->centres[0].time - start) / duration, intersection);
        return SKORO_OK;
    }
    consider(balls, 0, intersection);
    consider(balls, 1, intersection);
    if (balls->metric->norm == SKORO_L2) {
        solve_l2(balls, intersection);
        return SKORO_OK;
    }
    Intersection solved;
    SkoroError error = program_solve(balls, &solved);
    if (error == SKORO_OK && solved.radius < intersection->radius)
        *intersection = solved;
    return error;
}
