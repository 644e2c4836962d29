/* Implements skoro_diagnose, which classifies the fault behind a violation (see docs/diagnosis.md).
 * It finds the anomaly, and fits each lasting kind of fault to it. A brief anomaly is instead an
 * excursion of one side: a spike if the system makes it, and a missing pulse if the reference does.
 * An anomaly that nothing fits is `other`. */
#include "fault_fit.h"

/* An anomaly is brief up to this many times max_lag, or this many steps, whichever is longer. */
static const double BRIEF_IN_MAX_LAGS = 8, BRIEF_IN_STEPS = 12;

/* An excursion may last this many times longer, if nothing else explains the anomaly. */
static const double LONG_EXCURSION_FACTOR = 4;

/* An anomaly that is found with the sides swapped counts as the same fault if it has at least this
 * fraction of the height. */
static const double MIN_SWAPPED_HEIGHT = 0.85;

/* An excursion belongs to one side if that side's fraction of it is this close to 1. */
static const double FRACTION_MARGIN = 0.35;

static const SkoroDiagnosis OTHER = {SKORO_FAULT_OTHER, NAN};

static bool is_short(const Anomaly *anomaly, double factor)
{
    double max_lag = larger(anomaly->violation->early, anomaly->violation->late);
    return anomaly->duration <=
           factor * larger(BRIEF_IN_MAX_LAGS * max_lag, BRIEF_IN_STEPS * anomaly->step);
}

static bool is_brief(const Anomaly *anomaly, double factor)
{
    return anomaly->has_both_ends && is_short(anomaly, factor);
}

/* A late system begins with values from before the reference's start. Those may be constant without
 * the system being stuck. */
static bool is_brief_at_start(const Anomaly *anomaly)
{
    return anomaly->first == 0 && anomaly->end < anomaly->count && is_short(anomaly, 1);
}

/* A kept sample's difference as a fraction of the height, or NaN at an edge of the reference. */
static double relative_height(const Anomaly *anomaly, size_t index)
{
    return anomaly->is_at_edge[index] ? NAN : anomaly->differences[index] / anomaly->height;
}

/* The fraction of the anomaly's onset (direction 1) or end (direction -1) that is due to a change
 * in the reference. It is 0 if only the system changes, and 1 if only the reference does. */
static double fraction_of_reference(const Anomaly *anomaly, int direction)
{
    size_t top = direction > 0 ? anomaly->first : anomaly->end - 1;
    while (top >= anomaly->first && top < anomaly->end && !(relative_height(anomaly, top) > 0.75))
        top += (size_t)direction;
    size_t foot = top;
    while (foot < anomaly->count && !(relative_height(anomaly, foot) < 0.25))
        foot -= (size_t)direction;
    if (top >= anomaly->count || foot >= anomaly->count)
        return NAN;
    return 1 - (anomaly->values[top] - anomaly->values[foot]) /
                   (anomaly->differences[top] - anomaly->differences[foot]);
}

static bool keeps_its_sign(const Anomaly *anomaly)
{
    for (size_t k = anomaly->first; k < anomaly->end; k++) {
        if (relative_height(anomaly, k) < -0.5)
            return false;
    }
    return true;
}

/* If the reference moves fast, the mean of the two fractions can be 1 by chance, so this tests
 * each. */
static bool are_both_edges_missing(const Anomaly *anomaly)
{
    return fabs(fraction_of_reference(anomaly, 1) - 1) < FRACTION_MARGIN &&
           fabs(fraction_of_reference(anomaly, -1) - 1) < FRACTION_MARGIN;
}

static SkoroDiagnosis as_excursion(const Anomaly *anomaly)
{
    /* A trend that both sides follow raises one of the two fractions as much as it lowers the
     * other, so it cancels in the mean. */
    double fraction = (fraction_of_reference(anomaly, 1) + fraction_of_reference(anomaly, -1)) / 2;
    if (!keeps_its_sign(anomaly))
        return OTHER;
    if (fabs(fraction - 1) < FRACTION_MARGIN)
        return (SkoroDiagnosis){SKORO_FAULT_MISSING, -anomaly->height};
    return fabs(fraction) < FRACTION_MARGIN ? (SkoroDiagnosis){SKORO_FAULT_SPIKE, anomaly->height}
                                            : OTHER;
}

/* Noise is centred on the reference, changes sign often, and has no extreme outlier. */
static SkoroDiagnosis as_noise(const Anomaly *anomaly, size_t from, size_t end)
{
    enum { MIN_SIGN_CHANGES = 6, SAMPLES_PER_SIGN_CHANGE = 7, MAX_PEAK_IN_RMS = 5 };
    double sum = 0, squares = 0, largest = 0, count = 0, sign_changes = 0;
    for (size_t k = from; k < end; k++) {
        double difference = anomaly->is_at_edge[k] ? 0 : anomaly->differences[k];
        count += !anomaly->is_at_edge[k];
        sum += difference;
        squares += difference * difference;
        largest = larger(largest, fabs(difference));
        sign_changes += k > from && difference * anomaly->differences[k - 1] < 0;
    }
    /* The kept samples of a long anomaly are so far apart that any wave would look like noise, so
     * the rate over all its samples is used. */
    double rate = anomaly->end - anomaly->first < ANOMALY_SAMPLES ? sign_changes / count
                                                                  : anomaly->sign_change_rate;
    double rms = sqrt(squares / count);
    bool is_noise = sign_changes >= MIN_SIGN_CHANGES && SAMPLES_PER_SIGN_CHANGE * rate >= 1 &&
                    fabs(sum / count) < rms / 2 && largest < MAX_PEAK_IN_RMS * rms;
    return is_noise ? (SkoroDiagnosis){SKORO_FAULT_NOISE, rms} : OTHER;
}

/* A brief anomaly may be just the highest peak of noise that is mostly within the tolerance. */
static SkoroDiagnosis as_peak_of_noise(const Anomaly *anomaly)
{
    double min_noise = fabs(anomaly->height) / 4.5;
    bool is_before = anomaly_noise_among(anomaly, 0, anomaly->first) > min_noise,
         is_after = anomaly_noise_among(anomaly, anomaly->end, anomaly->count) > min_noise;
    return is_before || is_after ? as_noise(anomaly, is_before ? 0 : anomaly->first,
                                            is_after ? anomaly->count : anomaly->end)
                                 : OTHER;
}

/* Chooses among stuck, offset and gain. Where the reference is constant all three describe the same
 * thing, and an offset is the plainest. */
static FaultFit fit_in_value(Anomaly *anomaly)
{
    FaultFit best = fault_fit_in_value(anomaly, SKORO_FAULT_STUCK);
    FaultFit offset = fault_fit_in_value(anomaly, SKORO_FAULT_OFFSET);
    best = offset.cost + 1 < best.cost ? offset : best;
    FaultFit gain = fault_fit_in_value(anomaly, SKORO_FAULT_GAIN);
    return gain.cost + COST_OF_CHANGE / 2 < best.cost ? gain : best;
}

/* Whether the system stopped at the value that it had. One that drops to a constant and comes back
 * is not stuck. */
static bool has_halted(const Anomaly *anomaly, FaultFit fit)
{
    return fit.diagnosis.kind == SKORO_FAULT_STUCK && isfinite(fit.cost) &&
           fabs(anomaly->values[anomaly->first - 1] - fit.diagnosis.amount) <
               fabs(anomaly->height) / 2;
}

/* Whether a system that was noisy has become constant for a long time. */
static bool has_frozen(const Anomaly *anomaly)
{
    size_t changes = 0;
    for (size_t k = anomaly->first + 1; k < anomaly->end; k++)
        changes += anomaly->values[k] != anomaly->values[k - 1];
    return !is_short(anomaly, 1) && changes <= 2 &&
           anomaly_noise_among(anomaly, 0, anomaly->first) > anomaly->violation->tolerance / 100;
}

static SkoroDiagnosis diagnose_brief(const Anomaly *anomaly, FaultFit in_value)
{
    SkoroDiagnosis found = as_peak_of_noise(anomaly);
    if (found.kind != SKORO_FAULT_OTHER)
        return found;
    found = as_excursion(anomaly);
    return found.kind != SKORO_FAULT_MISSING && has_halted(anomaly, in_value) ? in_value.diagnosis
                                                                              : found;
}

static SkoroDiagnosis diagnose_anomaly(Anomaly *anomaly)
{
    FaultFit in_time = fault_fit_in_time(anomaly), in_value = fit_in_value(anomaly);
    /* Nearly any fault fits a brief anomaly, so a lasting fault must show in the margins too. */
    double baseline = fault_fit_baseline_cost(anomaly);
    double to_beat = is_brief(anomaly, 1) ? baseline - COST_OF_CHANGE / 2 : INFINITY;
    if (in_time.cost < smaller(in_value.cost + COST_OF_CHANGE / 2, to_beat)) {
        double direction = in_time.diagnosis.kind == SKORO_FAULT_LATE ? 1 : -1;
        in_time.diagnosis.amount =
            fabs(fault_fit_refine_lag(anomaly, direction * in_time.diagnosis.amount));
        return in_time.diagnosis;
    }
    bool is_stuck = in_value.diagnosis.kind == SKORO_FAULT_STUCK;
    bool is_lasting = in_value.cost < baseline - 1.5 * COST_OF_CHANGE;
    if (is_stuck ? isfinite(in_value.cost) && has_frozen(anomaly) : is_lasting)
        return in_value.diagnosis;

    SkoroDiagnosis found = is_brief(anomaly, 1) ? diagnose_brief(anomaly, in_value) : OTHER;
    if (found.kind != SKORO_FAULT_OTHER)
        return found;
    SkoroDiagnosis excursion =
        is_brief(anomaly, LONG_EXCURSION_FACTOR) ? as_excursion(anomaly) : OTHER;
    if (excursion.kind == SKORO_FAULT_MISSING && are_both_edges_missing(anomaly) &&
        (!is_stuck || is_brief(anomaly, LONG_EXCURSION_FACTOR / 2)))
        return excursion;
    if (isfinite(in_value.cost))
        return is_stuck && is_brief_at_start(anomaly) ? OTHER : in_value.diagnosis;
    found = as_noise(anomaly, anomaly->first, anomaly->end);
    return found.kind != SKORO_FAULT_OTHER ? found : excursion;
}

/* An anomaly consists of the system's samples, and a narrow pulse of the reference can fall between
 * them. With the sides swapped, such a pulse shows as a spike, or as early or late. */
static SkoroDiagnosis diagnose_swapped(const SkoroViolation *violation, double min_height)
{
    SkoroViolation swapped = *violation;
    SkoroTrace reference = swapped.traces[SKORO_SYSTEM] = violation->traces[SKORO_REFERENCE];
    swapped.traces[SKORO_REFERENCE] = violation->traces[SKORO_SYSTEM];
    swapped.early = violation->late;
    swapped.late = violation->early;
    swapped.step =
        (reference.times[reference.count - 1] - reference.times[0]) / (double)(reference.count - 1);
    Anomaly anomaly;
    if (!anomaly_find(&anomaly, &swapped) || fabs(anomaly.height) < min_height ||
        anomaly.duration > BRIEF_IN_STEPS * violation->step)
        return OTHER;
    SkoroDiagnosis found = diagnose_anomaly(&anomaly);
    switch (found.kind) {
    case SKORO_FAULT_SPIKE:
        return (SkoroDiagnosis){SKORO_FAULT_MISSING, found.amount};
    case SKORO_FAULT_LATE:
        return (SkoroDiagnosis){SKORO_FAULT_EARLY, found.amount};
    case SKORO_FAULT_EARLY:
        return (SkoroDiagnosis){SKORO_FAULT_LATE, found.amount};
    default:
        return OTHER;
    }
}

SkoroDiagnosis skoro_diagnose(const SkoroViolation *violation)
{
    if (violation->traces[SKORO_REFERENCE].count < 2 || violation->traces[SKORO_SYSTEM].count < 2)
        return OTHER;
    Anomaly anomaly;
    bool is_found = anomaly_find(&anomaly, violation);
    double height = larger(is_found ? fabs(anomaly.height) : 0, violation->tolerance);
    SkoroDiagnosis found = diagnose_swapped(violation, MIN_SWAPPED_HEIGHT * height);
    return found.kind == SKORO_FAULT_OTHER && is_found ? diagnose_anomaly(&anomaly) : found;
}
