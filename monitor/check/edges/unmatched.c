#include "unmatched.h"

#include "adapters/base/memory.h"

/* A side may have gone on by this many times the most that it was seen to change. */
static const double CHANGES_ALLOWED = 2;

/* Each side, signal and place has a slot for its lowest sample, and one for its highest. */
enum { SLOTS_PER_SIGNAL = 2 * UNMATCHED_PLACES * 2 };

/* Any state may follow another. So the system may be in any that the reference has had, and a
 * system that changes state at all may have been about to follow the reference. */
static double state_shortfall(const UnmatchedSample *sample, const ValueRange *range,
                              const EdgeLimits *limits)
{
    bool has_changed = (range->states & (range->states - 1)) != 0;
    if (sample->side == SKORO_REFERENCE && has_changed)
        return 0;
    return fmin(sample->excess, value_range_excess(range, limits, sample->signal, sample->value));
}

double unmatched_shortfall(const UnmatchedSample *sample, const Variation *other,
                           const EdgeLimits *limits)
{
    ValueRange range = variation_range(other, sample->signal);
    double width = value_range_width(&range), time_tolerance = limits->config->time_tolerance;
    if (sample->place == UNMATCHED_INSIDE)
        return sample->excess;
    if (state_levels_holds_states(limits->state_levels, sample->signal))
        return state_shortfall(sample, &range, limits);
    if (sample->place == UNMATCHED_OUTSIDE)
        return value_range_excess(&range, limits, sample->signal, sample->value) -
               CHANGES_ALLOWED * width;
    double tolerances = time_tolerance > 0 ? fmax(1, limits->max_lag / time_tolerance) : 0;
    return sample->excess -
           CHANGES_ALLOWED * fmin(width, tolerances * variation_change(other, sample->signal));
}

void unmatched_set_clear(UnmatchedSet *set)
{
    free(set->slots);
    set->slots = NULL;
}

static size_t slot_count(const UnmatchedSet *set)
{
    return set->slots ? set->signals * SLOTS_PER_SIGNAL : 0;
}

/* Whichever samples of a signal and place are not accepted, the lowest or the highest by this
 * measure is among them. */
static double rank_of(const UnmatchedSample *sample, const EdgeLimits *limits)
{
    bool is_by_value = sample->place == UNMATCHED_OUTSIDE ||
                       state_levels_holds_states(limits->state_levels, sample->signal);
    return is_by_value ? sample->value : sample->excess;
}

void unmatched_set_add(UnmatchedSet *set, const UnmatchedSample *sample, const EdgeLimits *limits)
{
    if (!set->slots)
        set->slots = allocate(set->signals * SLOTS_PER_SIGNAL, sizeof *set->slots);
    /* An empty slot has an excess of 0. */
    UnmatchedSample *slots = set->slots + sample->signal * SLOTS_PER_SIGNAL +
                             2 * ((size_t)sample->side * UNMATCHED_PLACES + sample->place);
    if (slots[0].excess == 0 || rank_of(sample, limits) < rank_of(&slots[0], limits))
        slots[0] = *sample;
    if (slots[1].excess == 0 || rank_of(sample, limits) > rank_of(&slots[1], limits))
        slots[1] = *sample;
}

const UnmatchedSample *unmatched_set_find(const UnmatchedSet *set, bool is_outside,
                                          Variation *const variations[2], const EdgeLimits *limits)
{
    const UnmatchedSample *found = NULL;
    for (size_t k = 0; k < slot_count(set); k++) {
        const UnmatchedSample *sample = &set->slots[k];
        if (sample->excess != 0 && (sample->place == UNMATCHED_OUTSIDE) == is_outside &&
            (!found || sample->time < found->time) &&
            unmatched_shortfall(sample, variations[!sample->side], limits) > 0)
            found = sample;
    }
    return found;
}

double unmatched_set_outside_shortfall(const UnmatchedSet *set, Variation *const variations[2],
                                       const EdgeLimits *limits)
{
    double worst = 0;
    for (size_t k = 0; k < slot_count(set); k++) {
        const UnmatchedSample *sample = &set->slots[k];
        if (sample->excess != 0 && sample->place == UNMATCHED_OUTSIDE)
            worst = fmax(worst, unmatched_shortfall(sample, variations[!sample->side], limits) /
                                    limits->config->signals[sample->signal].tolerance);
    }
    return worst;
}

void unmatched_set_keep_outside(UnmatchedSet *set)
{
    bool has_any = false;
    for (size_t k = 0; k < slot_count(set); k++) {
        UnmatchedSample *sample = &set->slots[k];
        sample->excess = sample->place == UNMATCHED_OUTSIDE ? sample->excess : 0;
        has_any |= sample->excess != 0;
    }
    if (!has_any)
        unmatched_set_clear(set);
}
