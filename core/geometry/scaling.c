#include "scaling.h"

#include <math.h>

#include "skoro/analysis.h"

/* In tolerances: how far a chord may deviate from the curve that it approximates. */
static const double MAX_CHORD_ERROR = 0.002;

bool scaling_has_angles(const SkoroOptions *options)
{
    for (size_t k = 0; k < options->signal_count; k++) {
        if (options->signals[k].wrap > 0)
            return true;
    }
    return false;
}

static bool has_relative_tolerance(const SkoroOptions *options)
{
    for (size_t k = 0; k < options->signal_count; k++) {
        if (options->signals[k].relative > 0)
            return true;
    }
    return false;
}

bool scaling_is_needed(const SkoroOptions *options)
{
    return has_relative_tolerance(options) || scaling_has_angles(options);
}

bool scaling_needs_subdivision(const SkoroOptions *options)
{
    return has_relative_tolerance(options) && !options->hold &&
           options->window == SKORO_WINDOW_AUTO;
}

/* The value at which the relative map turns from linear to logarithmic. The map's slope is the
 * smaller of 1 and knee / |value|. So two values are mapped within tolerance whenever they differ
 * by at most the absolute tolerance, or by at most the relative tolerance times the larger. */
static double knee_of(const SkoroSignal *signal)
{
    return signal->relative > 0 ? signal->tolerance / -log1p(-signal->relative) : INFINITY;
}

static double compress(const SkoroSignal *signal, double value)
{
    double knee = knee_of(signal);
    if (fabs(value) <= knee)
        return value;
    return copysign(knee * (1 + (log(fabs(value)) - log(knee))), value);
}

/* How far the value may move before the next vertex. While a value grows by the factor 1 + g, its
 * logarithm deviates from the chord by g * g / 8. */
static double max_chord_length(const SkoroSignal *signal, double value, double direction)
{
    double knee = knee_of(signal), growth = sqrt(8 * MAX_CHORD_ERROR * signal->tolerance / knee);
    if (fabs(value) >= knee)
        return fabs(value) * growth / (1 + growth);
    return fabs(copysign(knee * (1 + growth / 2), direction) - value);
}

double scaling_next_vertex(const SkoroOptions *options, Segment segment, double fraction)
{
    /* With one signal, the chord takes the same values as the curve, only at other times. On a
     * short segment that error is negligible. */
    if (options->signal_count == 1 &&
        segment.end.time - segment.start.time <= MAX_CHORD_ERROR * options->time_tolerance &&
        isfinite(options->time_tolerance))
        return 1;
    double next = 1;
    for (size_t k = 0; k < options->signal_count; k++) {
        double from = segment.start.values[k], to = segment.end.values[k];
        if (options->signals[k].relative == 0 || from == to)
            continue;
        double length = max_chord_length(&options->signals[k],
                                         from * (1 - fraction) + to * fraction, to - from);
        next = smaller(next, fraction + length / 2 / fabs(to / 2 - from / 2));
    }
    return next > fraction ? next : 1;
}

double scaling_undo(const SkoroSignal *signal, double scaled)
{
    double knee = knee_of(signal);
    if (fabs(scaled) <= knee)
        return scaled;
    return copysign(exp(fabs(scaled) / knee - 1 + log(knee)), scaled);
}

double scaling_turns_apart(const SkoroSignal *signal, double reference, double system)
{
    if (signal->wrap == 0)
        return 0;
    double turns = signal->wrap * rint((reference - system) / signal->wrap);
    return isfinite(system + turns) ? turns : 0;
}

void scaling_row(const SkoroOptions *options, const double *values, const double *previous,
                 double *scaled)
{
    for (size_t k = 0; k < options->signal_count; k++) {
        const SkoroSignal *signal = &options->signals[k];
        scaled[k] = compress(signal, values[k]);
        if (previous)
            scaled[k] += scaling_turns_apart(signal, previous[k], values[k]);
    }
}

double skoro_signal_offset(const SkoroSignal *signal, double value, double distance)
{
    return scaling_undo(signal, compress(signal, value) + distance * signal->tolerance);
}
