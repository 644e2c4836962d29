/* Names the fault behind a violation. A lasting fault is the kind that fits its episode best, and a
 * brief one belongs to the side that makes the excursion. What nothing fits is `other`. */
#include "fault_fit.h"

/* An episode is brief up to so many slacks, or so many steps. */
static const double SLACKS_IN_BRIEF = 8, STEPS_IN_BRIEF = 12;

/* An excursion that nothing else explains may last so many times as long. */
static const double LONGER = 4;

/* An episode of the swapped sides is the same fault if it is at least this share as high. */
static const double AS_HIGH = 0.85;

/* By so much a side's share in an excursion may miss all, or none. */
static const double SHARE_ALLOWED = 0.35;

static const SkoroDiagnosis OTHER = {SKORO_FAULT_OTHER, NAN};

static bool is_short(const Episode *episode, double times)
{
    double slack = larger(episode->violation->early, episode->violation->late);
    return episode->duration <=
           times * larger(SLACKS_IN_BRIEF * slack, STEPS_IN_BRIEF * episode->step);
}

static bool is_brief(const Episode *episode, double times)
{
    return episode->has_both_ends && is_short(episode, times);
}

/* A system that is late begins with what the reference does not show, and may well stand still. */
static bool is_brief_at_start(const Episode *episode)
{
    return episode->first == 0 && episode->end < episode->count && is_short(episode, 1);
}

/* A pick's gap as a share of the height; NaN at an edge of the reference. */
static double level_of(const Episode *episode, size_t pick)
{
    return episode->is_at_edge[pick] ? NAN : episode->gaps[pick] / episode->height;
}

/* How much of the gap's rise (way 1) or fall (way -1) is the reference's own: 1 if all. */
static double share_of_reference(const Episode *episode, int way)
{
    size_t top = way > 0 ? episode->first : episode->end - 1;
    while (top >= episode->first && top < episode->end && !(level_of(episode, top) > 0.75))
        top += (size_t)way;
    size_t foot = top;
    while (foot < episode->count && !(level_of(episode, foot) < 0.25))
        foot -= (size_t)way;
    if (top >= episode->count || foot >= episode->count)
        return NAN;
    return 1 - (episode->values[top] - episode->values[foot]) /
                   (episode->gaps[top] - episode->gaps[foot]);
}

static bool keeps_to_one_side(const Episode *episode)
{
    for (size_t k = episode->first; k < episode->end; k++) {
        if (level_of(episode, k) < -0.5)
            return false;
    }
    return true;
}

/* Beside a reference that moves fast, the mean of the two shares can be 1 by chance. */
static bool are_both_edges_missing(const Episode *episode)
{
    return fabs(share_of_reference(episode, 1) - 1) < SHARE_ALLOWED &&
           fabs(share_of_reference(episode, -1) - 1) < SHARE_ALLOWED;
}

static SkoroDiagnosis as_excursion(const Episode *episode)
{
    /* What both sides do anyway adds to one share what it takes from the other. */
    double share = (share_of_reference(episode, 1) + share_of_reference(episode, -1)) / 2;
    if (!keeps_to_one_side(episode))
        return OTHER;
    if (fabs(share - 1) < SHARE_ALLOWED)
        return (SkoroDiagnosis){SKORO_FAULT_MISSING, -episode->height};
    return fabs(share) < SHARE_ALLOWED ? (SkoroDiagnosis){SKORO_FAULT_SPIKE, episode->height}
                                       : OTHER;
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

/* Not even its noise is left. */
static bool has_frozen(const Episode *episode)
{
    size_t changes = 0;
    for (size_t k = episode->first + 1; k < episode->end; k++)
        changes += episode->values[k] != episode->values[k - 1];
    return !is_short(episode, 1) && changes <= 2 &&
           episode_noise_among(episode, 0, episode->first) > episode->violation->tolerance / 100;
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

static SkoroDiagnosis diagnose_episode(Episode *episode)
{
    FaultFit in_time = fault_fit_in_time(episode), in_value = fit_in_value(episode);
    /* Nearly anything fits a brief episode, so a lasting fault must show in the margins too. */
    double any = fault_fit_cost_of_any(episode);
    double to_beat = is_brief(episode, 1) ? any - COST_OF_CHANGE / 2 : INFINITY;
    if (in_time.cost < smaller(in_value.cost + COST_OF_CHANGE / 2, to_beat)) {
        double way = in_time.diagnosis.kind == SKORO_FAULT_LATE ? 1 : -1;
        in_time.diagnosis.amount =
            fabs(fault_fit_sharpen_lag(episode, way * in_time.diagnosis.amount));
        return in_time.diagnosis;
    }
    bool is_stuck = in_value.diagnosis.kind == SKORO_FAULT_STUCK;
    bool is_lasting = in_value.cost < any - 1.5 * COST_OF_CHANGE;
    if (is_stuck ? isfinite(in_value.cost) && has_frozen(episode) : is_lasting)
        return in_value.diagnosis;

    SkoroDiagnosis found = is_brief(episode, 1) ? diagnose_brief(episode, in_value) : OTHER;
    if (found.kind != SKORO_FAULT_OTHER)
        return found;
    SkoroDiagnosis excursion = is_brief(episode, LONGER) ? as_excursion(episode) : OTHER;
    if (excursion.kind == SKORO_FAULT_MISSING && are_both_edges_missing(episode) &&
        (!is_stuck || is_brief(episode, LONGER / 2)))
        return excursion;
    if (isfinite(in_value.cost))
        return is_stuck && is_brief_at_start(episode) ? OTHER : in_value.diagnosis;
    found = as_noise(episode, episode->first, episode->end);
    return found.kind != SKORO_FAULT_OTHER ? found : excursion;
}

/* An episode is made of the system's samples, and a narrow pulse of the reference can fall between
 * those. With the sides swapped, it is a spike, or comes too early or late. */
static SkoroDiagnosis diagnose_swapped(const SkoroViolation *violation, double least_height)
{
    SkoroViolation swapped = *violation;
    SkoroTrace reference = swapped.traces[SKORO_SYSTEM] = violation->traces[SKORO_REFERENCE];
    swapped.traces[SKORO_REFERENCE] = violation->traces[SKORO_SYSTEM];
    swapped.early = violation->late;
    swapped.late = violation->early;
    swapped.step =
        (reference.times[reference.count - 1] - reference.times[0]) / (double)(reference.count - 1);
    Episode episode;
    if (!episode_find(&episode, &swapped) || fabs(episode.height) < least_height ||
        episode.duration > STEPS_IN_BRIEF * violation->step)
        return OTHER;
    SkoroDiagnosis found = diagnose_episode(&episode);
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
    Episode episode;
    bool is_found = episode_find(&episode, violation);
    double height = larger(is_found ? fabs(episode.height) : 0, violation->tolerance);
    SkoroDiagnosis found = diagnose_swapped(violation, AS_HIGH * height);
    return found.kind == SKORO_FAULT_OTHER && is_found ? diagnose_episode(&episode) : found;
}
