#include "tuning.h"

/* Time tolerances are tried up to this fraction of the run, and up to this many sample periods. */
static const double MAX_FRACTION_OF_RUN = 0.05, MAX_PERIODS = 1000;

static double round_up(double number)
{
    double unit = pow(10, floor(log10(number)) - 1);
    return number_rounded(ceil(number / unit * (1 - 1e-9)) * unit, 3);
}

/* The candidates are 0, and then the series 1, 2, 5, 10 from about half a sample period. */
static void plan_steps(ToleranceCurve *need, const Trace *reference)
{
    static const double LEADS[] = {1, 2, 5};
    double duration = reference->times[reference->count - 1] - reference->times[0];
    double period = duration / fmax(1, (double)reference->count - 1);
    double longest = fmax(fmin(MAX_FRACTION_OF_RUN * duration, MAX_PERIODS * period),
                          fmin(5 * period, duration / 4));
    need->steps = 1;
    for (int k = 0; isnormal(period) && need->steps < MAX_TUNING_STEPS; k++) {
        int decade = k / 3;
        double time = number_rounded(LEADS[k % 3] * pow(10, floor(log10(period)) - 1 + decade), 1);
        if (time > longest * (1 + 1e-9))
            break;
        if (time >= 0.45 * period)
            need->times[need->steps++] = time;
    }
}

static void begin(ToleranceCurve *need, const Trace *reference)
{
    double min = INFINITY, max = -INFINITY;
    for (size_t row = 0; row < reference->count; row++) {
        min = fmin(min, reference->values[row]);
        max = fmax(max, reference->values[row]);
    }
    *need = (ToleranceCurve){need->name, .range = max - min, .size = fmax(fabs(min), fabs(max)),
                             .is_discrete = true};
    tolerance_curve_forget_extent(need);
    plan_steps(need, reference);
}

static void note_extent(ToleranceCurve *need, const Trace *trace, double epoch)
{
    need->latest_start = fmax(need->latest_start, epoch + trace->times[0]);
    need->earliest_start = fmin(need->earliest_start, epoch + trace->times[0]);
    need->earliest_end = fmin(need->earliest_end, epoch + trace->times[trace->count - 1]);
    need->latest_end = fmax(need->latest_end, epoch + trace->times[trace->count - 1]);
    for (size_t row = 0; need->is_discrete && row < trace->count; row++)
        need->is_discrete = trace->values[row] == rint(trace->values[row]);
}

void tolerance_curve_forget_extent(ToleranceCurve *need)
{
    need->latest_start = need->latest_end = -INFINITY;
    need->earliest_start = need->earliest_end = INFINITY;
}

static double scale_of(const ToleranceCurve *need)
{
    return isnormal(need->range) ? need->range : isnormal(need->size) ? need->size : 1;
}

bool tolerance_curve_add_run(ToleranceCurve *need, const CheckTraces *traces, Progress *progress)
{
    const Snapshot *snapshot = &traces->snapshot;
    if (snapshot->traces[0].count == 0 || snapshot->traces[1].count == 0)
        return false;
    if (need->runs == 0)
        begin(need, &snapshot->traces[SKORO_REFERENCE]);
    need->runs++;
    need->smooth = snapshot->config->traits[0].smooth;
    need->is_state |= snapshot->config->traits[0].is_state;
    for (size_t side = 0; side < 2; side++)
        note_extent(need, &snapshot->traces[side], snapshot->epoch);

    SkoroSignal signal = {.tolerance = scale_of(need)};
    SkoroOptions options = check_config_options(snapshot->config);
    options.signals = &signal;
    double high = 0;
    for (size_t step = 0; step < need->steps; step++) {
        options.time_tolerance = need->times[step];
        Progress part = progress_part(progress, need->steps);
        SkoroThresholdSearch search = {need->needs[step] / signal.tolerance, high, true,
                                       progress_show, .context = &part};
        high = traces_least_threshold(traces, &options, &search, ALL_TIME).high;
        need->needs[step] = fmax(need->needs[step], high * signal.tolerance);
        progress_show(&part, 1);
    }
    return need->latest_start <= need->earliest_end;
}

/* The levels of states lie many units apart, so a need below 1 means that the states are equal. */
static size_t first_step_with_equal_states(const ToleranceCurve *need)
{
    size_t step = need->steps > 1;
    while (step < need->steps && need->needs[step] >= 1)
        step++;
    return step;
}

bool tolerance_curve_is_feasible(const ToleranceCurve *need)
{
    return !need->is_state || first_step_with_equal_states(need) < need->steps;
}

size_t tolerance_curve_knee(const ToleranceCurve *need)
{
    if (need->is_state)
        return first_step_with_equal_states(need);
    static const double WORTHWHILE = 0.6, LEFT_AT_KNEE = 0.15, STEEP = 0.5, NEGLIGIBLE = 1e-4;
    const double *needs = need->needs;
    double first = needs[0], last = needs[need->steps - 1];
    /* Even if a time tolerance does not help, the smallest one absorbs jitter in the sampling. */
    size_t knee = need->steps > 1;
    while (last < WORTHWHILE * first && needs[knee] > last + LEFT_AT_KNEE * (first - last))
        knee++;
    while (knee + 1 < need->steps && needs[knee + 1] < STEEP * needs[knee] &&
           needs[knee] > NEGLIGIBLE * scale_of(need))
        knee++;
    return knee;
}

void tolerance_curve_add_check(const ToleranceCurve *need, double margin, bool hold,
                               CheckList *checks)
{
    /* Runs that agree exactly say nothing about noise, so the tolerance has a floor. For a signal
     * of whole numbers, 0.5 demands equality. */
    static const double MIN_FRACTION_OF_RANGE = 1e-3, EQUAL = 0.5;
    size_t knee = tolerance_curve_knee(need);
    double min = need->is_discrete && need->range > 0 ? fmin(EQUAL, need->range / 4)
                                                      : MIN_FRACTION_OF_RANGE * scale_of(need);
    CheckConfig *check = checks_add(checks, need->name);
    check_config_put(
        check, need->name,
        (SkoroSignal){.tolerance = round_up(fmax(need->needs[knee] * (1 + margin), min))}, 0);
    if (need->is_state) {
        check->signals[0].tolerance = 1;
        check->traits[0].is_state = true;
    }
    check->time_tolerance = need->times[knee] > 0 ? round_up(need->times[knee] * (1 + margin)) : 0;
    check->hold = hold;
    check->traits[0].smooth = need->smooth;
    if (need->latest_start - need->earliest_start > check->time_tolerance)
        check->from = need->latest_start;
    if (need->latest_end - need->earliest_end > check->time_tolerance)
        check->until = need->earliest_end;
}
