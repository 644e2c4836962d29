/* Names the fault behind a violation. A lasting fault is the kind that fits its episode best, and a
 * brief one belongs to the side that makes the excursion. What nothing fits is `other`. */
#include "fault_fit.h"

/* An episode is brief up to so many slacks, or so many steps. */
static const double SLACKS_IN_BRIEF = 8, STEPS_IN_BRIEF = 12;

/* An excursion that nothing else explains may last so many times as long. */
static const double LONGER = 4;

static const SkoroDiagnosis OTHER = {SKORO_FAULT_OTHER, NAN};

static bool is_brief(const Episode *episode, double times)
{
    double slack = larger(episode->violation->early, episode->violation->late);
    return episode->has_both_ends &&
           episode->duration <=
               times * larger(SLACKS_IN_BRIEF * slack, STEPS_IN_BRIEF * episode->step);
}

/* How much of the gap's rise and fall is the reference's own: 1 if all, and 0 if none. */
static double share_of_reference(const Episode *episode)
{
    size_t stride = 1 + (episode->end - episode->first) / 6;
    size_t from = episode->first > stride ? episode->first - stride : 0;
    double shared = 0, total = 0, rise = 0, count = 0, moved = 0;
    for (size_t k = from; k < episode->end && k + stride < episode->count; k++) {
        double gap = episode->gaps[k + stride] - episode->gaps[k];
        double reference = episode->values[k + stride] - episode->values[k] - gap;
        shared -= gap * reference;
        total += gap * gap;
        rise += gap;
        moved += reference;
        count++;
    }
    return (shared + rise * moved / count) / total;
}

static bool keeps_to_one_side(const Episode *episode)
{
    for (size_t k = episode->first; k < episode->end; k++) {
        if (episode->gaps[k] / episode->height < -0.5)
            return false;
    }
    return true;
}

static SkoroDiagnosis as_excursion(const Episode *episode)
{
    double share = share_of_reference(episode);
    if (!keeps_to_one_side(episode))
        return OTHER;
    if (fabs(share - 1) < 0.4)
        return (SkoroDiagnosis){SKORO_FAULT_MISSING, -episode->height};
    return fabs(share) < 0.4 ? (SkoroDiagnosis){SKORO_FAULT_SPIKE, episode->height} : OTHER;
}

/* Noise scatters round the reference, changes sides often, and has no gap far beyond the rest. */
static SkoroDiagnosis as_noise(const Episode *episode, size_t from, size_t end)
{
    enum { LEAST_CROSSINGS = 6, PICKS_PER_CROSSING = 7, WIDEST = 5 };
    double sum = 0, squares = 0, widest = 0, count = 0, crossings = 0;
    for (size_t k = from; k < end; k++) {
        double gap = episode->is_at_edge[k] ? 0 : episode->gaps[k];
        count += !episode->is_at_edge[k];
        sum += gap;
        squares += gap * gap;
        widest = larger(widest, fabs(gap));
        crossings += k > from && gap * episode->gaps[k - 1] < 0;
    }
    /* The picks of a long episode lie so far apart that any wave would pass. */
    double rate =
        episode->end - episode->first < EPISODE_SAMPLES ? crossings / count : episode->crossings;
    double size = sqrt(squares / count);
    bool is_noise = crossings >= LEAST_CROSSINGS && PICKS_PER_CROSSING * rate >= 1 &&
                    fabs(sum / count) < size / 2 && widest < WIDEST * size;
    return is_noise ? (SkoroDiagnosis){SKORO_FAULT_NOISE, size} : OTHER;
}

/* A brief episode may be only the highest peak of a noise that is mostly within the tolerance. */
static SkoroDiagnosis as_peak_of_noise(const Episode *episode)
{
    double least = fabs(episode->height) / 4.5;
    bool is_before = episode_noise_among(episode, 0, episode->first) > least,
         is_after = episode_noise_among(episode, episode->end, episode->count) > least;
    return is_before || is_after ? as_noise(episode, is_before ? 0 : episode->first,
                                            is_after ? episode->count : episode->end)
                                 : OTHER;
}

/* Where the reference stands still, the three are one, and an offset says it most plainly. */
static FaultFit fit_in_value(Episode *episode)
{
    FaultFit best = fault_fit_in_value(episode, SKORO_FAULT_STUCK);
    FaultFit offset = fault_fit_in_value(episode, SKORO_FAULT_OFFSET);
    best = offset.cost + 1 < best.cost ? offset : best;
    FaultFit gain = fault_fit_in_value(episode, SKORO_FAULT_GAIN);
    return gain.cost + COST_OF_CHANGE / 2 < best.cost ? gain : best;
}

/* A system that drops to a constant and comes back has not stood still. */
static bool has_halted(const Episode *episode, FaultFit fit)
{
    return fit.diagnosis.kind == SKORO_FAULT_STUCK && isfinite(fit.cost) &&
           fabs(episode->values[episode->first - 1] - fit.diagnosis.amount) <
               fabs(episode->height) / 2;
}

static SkoroDiagnosis diagnose_brief(const Episode *episode, FaultFit in_value)
{
    SkoroDiagnosis found = as_peak_of_noise(episode);
    if (found.kind != SKORO_FAULT_OTHER)
        return found;
    found = as_excursion(episode);
    return found.kind != SKORO_FAULT_MISSING && has_halted(episode, in_value) ? in_value.diagnosis
                                                                              : found;
}

SkoroDiagnosis skoro_diagnose(const SkoroViolation *violation)
{
    Episode episode;
    if (!episode_find(&episode, violation))
        return OTHER;
    FaultFit in_time = fault_fit_in_time(&episode), in_value = fit_in_value(&episode);
    /* Nearly anything fits a brief episode, so a lasting fault must show in the margins too. */
    double any = fault_fit_cost_of_any(&episode);
    double to_beat = is_brief(&episode, 1) ? any - COST_OF_CHANGE / 2 : INFINITY;
    if (in_time.cost < smaller(in_value.cost + COST_OF_CHANGE / 2, to_beat)) {
        double way = in_time.diagnosis.kind == SKORO_FAULT_LATE ? 1 : -1;
        in_time.diagnosis.amount =
            fabs(fault_fit_sharpen_lag(&episode, way * in_time.diagnosis.amount));
        return in_time.diagnosis;
    }
    bool is_stuck = in_value.diagnosis.kind == SKORO_FAULT_STUCK;
    if (in_value.cost < any - 1.5 * COST_OF_CHANGE && !is_stuck)
        return in_value.diagnosis;

    SkoroDiagnosis found = is_brief(&episode, 1) ? diagnose_brief(&episode, in_value) : OTHER;
    if (found.kind != SKORO_FAULT_OTHER)
        return found;
    SkoroDiagnosis excursion = is_brief(&episode, LONGER) ? as_excursion(&episode) : OTHER;
    if (isfinite(in_value.cost))
        return excursion.kind == SKORO_FAULT_MISSING && !is_stuck ? excursion : in_value.diagnosis;
    found = as_noise(&episode, episode.first, episode.end);
    return found.kind != SKORO_FAULT_OTHER ? found : excursion;
}
