#include "episode.h"

#include <stdlib.h>

/* In standard deviations, squared: a sample speaks for a fault above the first, and no single one
 * counts for more than the second. */
static const double SUSPECT = 3, OUTLIER = 16;

/* Healthy samples scatter by no more than these shares of the tolerance, or of the violation. */
static const double SCATTER_IN_TOLERANCE = 1.0 / 3, SCATTER_IN_VIOLATION = 1.0 / 12;

static bool is_jump(const Episode *episode, size_t segment)
{
    SkoroTrace trace = episode->reference.trace;
    if (segment == 0 || segment >= trace.count - 2)
        return false;
    const double *values = trace.values + segment;
    double rise = fabs(values[1] - values[0]);
    return rise > episode->violation->tolerance &&
           rise > 4 * smaller(fabs(values[0] - values[-1]), fabs(values[2] - values[1]));
}

double episode_sure_reference(Episode *episode, double time)
{
    Series *reference = &episode->reference;
    double value = series_at(reference, time);
    size_t place = reference->place;
    const double *times = reference->trace.times + place;
    if (!series_covers(reference, time))
        return NAN;
    double longest =
        larger(episode->step, larger(episode->violation->early, episode->violation->late));
    bool is_at_edge = (is_jump(episode, place) && times[1] - times[0] <= 2 * longest) ||
                      (is_jump(episode, place - 1) && time - times[0] < episode->step / 2) ||
                      (is_jump(episode, place + 1) && times[1] - time < episode->step / 2);
    return is_at_edge ? NAN : value;
}

enum { MOST_PROBES = 256 };

/* The samples that a lag makes a difference to. */
typedef struct {
    Episode *episode;
    size_t samples[MOST_PROBES], count;
} Probes;

static double healthy_cost(void *context, double lag)
{
    const Probes *probes = context;
    Episode *episode = probes->episode;
    SkoroTrace system = episode->system.trace;
    double cost = 0, most = episode->violation->tolerance;
    for (const size_t *k = probes->samples; k < probes->samples + probes->count; k++) {
        double gap = system.values[*k] - series_at(&episode->reference, system.times[*k] - lag);
        cost += smaller(gap * gap, most * most);
    }
    return cost;
}

static double fit_healthy_lag(Episode *episode)
{
    const SkoroViolation *violation = episode->violation;
    SkoroTrace system = episode->system.trace;
    Series before = episode->reference, after = before;
    Probes probes = {episode, .count = 0};
    for (size_t k = 0, met = 0, stride = 1; k < system.count; k++) {
        double change = series_at(&after, system.times[k] + violation->early) -
                        series_at(&before, system.times[k] - violation->late);
        if (fabs(change) < violation->tolerance / 8 || met++ % stride != 0)
            continue;
        probes.samples[probes.count++] = k;
        if (probes.count < MOST_PROBES)
            continue;
        for (probes.count = 0; probes.count < MOST_PROBES / 2; probes.count++)
            probes.samples[probes.count] = probes.samples[2 * probes.count];
        stride *= 2;
    }
    return best_fitting_lag(healthy_cost, &probes, (Interval){-violation->early, violation->late},
                            0, 8);
}

static double gap_of(Episode *episode, size_t sample)
{
    SkoroTrace system = episode->system.trace;
    return system.values[sample] -
           series_at(&episode->reference, system.times[sample] - episode->lag);
}

/* An edge between two samples could be anywhere between them, so it is given a step. */
static double excess_of(Episode *episode, size_t sample)
{
    SkoroTrace system = episode->system.trace;
    Series *reference = &episode->reference;
    double time = system.times[sample] - episode->lag, value = system.values[sample];
    double early = series_at(reference, time - episode->step);
    Series ahead = *reference;
    double at = series_at(&ahead, time), late = series_at(&ahead, time + episode->step);
    double outside =
        larger(value - larger(at, larger(early, late)), smaller(at, smaller(early, late)) - value);
    double bend = fabs(early - 2 * at + late);
    return series_covers(reference, time) ? larger(0, larger(outside, fabs(value - at) - bend)) : 0;
}

/* Samples of the system, as [from, end). */
typedef struct {
    size_t from, end;
} Run;

/* Those that can have killed the match. */
static Run find_near(const Episode *episode)
{
    const SkoroViolation *violation = episode->violation;
    double slack = larger(violation->early, violation->late);
    Series system = episode->system, reference = episode->reference;
    series_at(&reference, nextafter(violation->time, -INFINITY));
    double earliest =
        smaller(violation->time - 2 * episode->step, reference.trace.times[reference.place]);
    series_at(&system, earliest - 2 * slack);
    size_t from = system.place;
    series_at(&system, violation->time + slack + episode->step);
    return (Run){from, system.place + 1};
}

/* The stretch with the most evidence of a fault, among those that have a sample of `near`. */
static Run find_worst(const double *excesses, size_t count, Run near, double scatter)
{
    Run worst = {0, 0};
    double most = 0, sum = 0;
    for (size_t k = 0, from = 0; k < count; k++) {
        if (sum <= 0 && k < near.end) {
            from = k;
            sum = 0;
        }
        double deviations = excesses[k] / scatter;
        sum += smaller(deviations * deviations, OUTLIER) - SUSPECT;
        if (k >= near.from && sum > most && deviations * deviations > SUSPECT) {
            worst = (Run){from, k + 1};
            most = sum;
        }
    }
    return worst;
}

static void pick(Episode *episode, Run run, size_t most)
{
    SkoroTrace system = episode->system.trace;
    size_t length = run.end - run.from, count = length < most ? length : most;
    for (size_t k = 0; k < count; k++) {
        size_t sample = run.from + (count > 1 ? k * (length - 1) / (count - 1) : 0);
        double time = system.times[sample];
        episode->times[episode->count] = time;
        episode->values[episode->count] = system.values[sample];
        double gap = episode->gaps[episode->count] = gap_of(episode, sample);
        episode->is_at_edge[episode->count++] =
            isnan(episode_sure_reference(episode, time - episode->lag)) &&
            excess_of(episode, sample) < fabs(gap) / 2;
    }
}

static int by_value(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static double median_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, by_value);
    return count > 0 ? values[count / 2] : 0;
}

double episode_noise_among(const Episode *episode, size_t from, size_t end)
{
    /* The median size of a second difference of white noise, in standard deviations. */
    static const double MEDIAN_BEND = 1.652;
    double bends[MOST_PICKS];
    size_t count = 0;
    for (const double *gap = episode->gaps + from; gap + 2 < episode->gaps + end; gap++)
        bends[count++] = fabs(gap[0] - 2 * gap[1] + gap[2]);
    return median_of(bends, count) / MEDIAN_BEND;
}

static void measure(Episode *episode)
{
    enum { ENOUGH_FOR_NOISE = 48 };
    size_t count = episode->end - episode->first, tops = 0;
    episode->noise = count >= ENOUGH_FOR_NOISE
                         ? episode_noise_among(episode, episode->first, episode->end)
                         : episode_noise_among(episode, 0, episode->count);
    size_t sure = 0;
    for (size_t k = episode->first; k < episode->end; k++)
        sure += !episode->is_at_edge[k];
    double gaps[EPISODE_SAMPLES], squares = 0, peak = 0;
    count = 0;
    for (size_t k = episode->first; k < episode->end; k++) {
        if (sure > 0 && episode->is_at_edge[k])
            continue;
        double gap = gaps[count++] = episode->gaps[k];
        squares += gap * gap;
        peak = fabs(gap) > fabs(peak) ? gap : peak;
    }
    for (size_t k = 0; k < count; k++) {
        if (fabs(gaps[k] - peak) <= 3 * episode->noise)
            gaps[tops++] = gaps[k];
    }
    episode->size = sqrt(squares / (double)count);
    episode->height = median_of(gaps, tops);
}

static double count_crossings(Episode *episode, Run run)
{
    double crossings = 0, before = gap_of(episode, run.from);
    for (size_t k = run.from + 1; k < run.end; k++) {
        double gap = gap_of(episode, k);
        crossings += gap * before < 0;
        before = gap;
    }
    return crossings / (double)(run.end - run.from);
}

/* The samples at the reference's edges were given the benefit of the doubt. */
static Run take_in_edges(Episode *episode, Run run, double least)
{
    enum { MOST_TAKEN = 3 };
    for (int k = 0; k < MOST_TAKEN && run.from > 0 && fabs(gap_of(episode, run.from - 1)) > least;
         k++)
        run.from--;
    for (int k = 0; k < MOST_TAKEN && run.end < episode->system.trace.count &&
                    fabs(gap_of(episode, run.end)) > least;
         k++)
        run.end++;
    return run;
}

static Run find_run(Episode *episode)
{
    size_t count = episode->system.trace.count;
    double *excesses = malloc(count * sizeof *excesses), widest = 0;
    if (!excesses)
        return (Run){0, 0};
    for (size_t k = 0; k < count; k++)
        excesses[k] = excess_of(episode, k);
    Run near = find_near(episode);
    for (size_t k = near.from; k < near.end; k++)
        widest = larger(widest, excesses[k]);
    double scatter =
        larger(SCATTER_IN_TOLERANCE * episode->violation->tolerance, SCATTER_IN_VIOLATION * widest);
    Run worst = find_worst(excesses, count, near, scatter);
    free(excesses);
    return worst.from < worst.end ? take_in_edges(episode, worst, sqrt(OUTLIER) * scatter) : worst;
}

bool episode_find(Episode *episode, const SkoroViolation *violation)
{
    SkoroTrace system = violation->traces[SKORO_SYSTEM];
    *episode = (Episode){violation,
                         {violation->traces[SKORO_REFERENCE], violation->hold, 0},
                         {system, violation->hold, 0},
                         .step = violation->step};
    episode->lag = fit_healthy_lag(episode);
    Run run = find_run(episode);
    if (run.from == run.end)
        return false;

    size_t margin = run.end - run.from > MARGIN_SAMPLES ? run.end - run.from : MARGIN_SAMPLES;
    pick(episode, (Run){run.from > margin ? run.from - margin : 0, run.from}, MARGIN_SAMPLES);
    episode->first = episode->count;
    pick(episode, run, EPISODE_SAMPLES);
    episode->end = episode->count;
    pick(episode, (Run){run.end, system.count - run.end > margin ? run.end + margin : system.count},
         MARGIN_SAMPLES);
    episode->duration = system.times[run.end - 1] - system.times[run.from];
    episode->has_both_ends =
        run.from > 0 && run.end < system.count &&
        series_covers(&episode->reference, system.times[run.end] - episode->lag);
    episode->crossings = count_crossings(episode, run);
    measure(episode);
    return true;
}
