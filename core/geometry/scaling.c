#include "scaling.h"

#include <math.h>

#include "skoro/analysis.h"

bool scaling_has_angles(const SkoroOptions *options)
{
    for (size_t k = 0; k < options->signal_count; k++) {
        if (options->signals[k].wrap > 0)
            return true;
    }
    return false;
}

bool scaling_is_needed(const SkoroOptions *options)
{
    for (size_t k = 0; k < options->signal_count; k++) {
        if (options->signals[k].relative > 0)
            return true;
    }
    return scaling_has_angles(options);
}

/* The map's slope is the smaller of 1 and knee / |value|. So two values end up within tolerance
 * whenever they differ by the absolute tolerance, or by the share of the larger. */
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
