#include "tuning.h"

/* Time tolerances are tried up to this fraction of the run, and up to this many sample periods. */
static const double MAX_FRACTION_OF_RUN = 0.05, MAX_PERIODS = 1000;

static double round_up(double number)
{
    double unit = pow(10, floor(log10(number)) - 1);
    return number_rounded(ceil(number / unit * (1 - 1e-9)) * unit, 3);
}

/* The candidates are 0, and then the series 1, 2, 5, 10 from about half a sample period. */
static void plan_steps(ToleranceCurve *curve, const Trace *reference)
{
    static const double LEADS[] = {1, 2, 5};
    double duration = reference->times[reference->count - 1] - reference->times[0];
    double period = duration / fmax(1, (double)reference->count - 1);
    double longest = fmax(fmin(MAX_FRACTION_OF_RUN * duration, MAX_PERIODS * period),
                          fmin(5 * period, duration / 4));
    curve->steps = 1;
    for (int k = 0; isnormal(period) && curve->steps < MAX_TUNING_STEPS; k++) {
        int decade = k / 3;
        double time = number_rounded(LEADS[k % 3] * pow(10, floor(log10(period)) - 1 + decade), 1);
        if (time > longest * (1 + 1e-9))
            break;
        if (time >= 0.45 * period)
            curve->times[curve->steps++] = time;
    }
}

static void begin(ToleranceCurve *curve, const Trace *reference)
{
    double min = INFINITY, max = -INFINITY;
    for (size_t row = 0; row < reference->count; row++) {
        min = fmin(min, reference->values[row]);
        max = fmax(max, reference->values[row]);
    }
    *curve = (ToleranceCurve){curve->name, .range = max - min, .size = fmax(fabs(min), fabs(max)),
                              .is_discrete = true};
    tolerance_curve_forget_extent(curve);
    plan_steps(curve, reference);
}

static void note_extent(ToleranceCurve *curve, const Trace *trace, double epoch)
{
    curve->latest_start = fmax(curve->latest_start, epoch + trace->times[0]);
    curve->earliest_start = fmin(curve->earliest_start, epoch + trace->times[0]);
    curve->earliest_end = fmin(curve->earliest_end, epoch + trace->times[trace->count - 1]);
    curve->latest_end = fmax(curve->latest_end, epoch + trace->times[trace->count - 1]);
    for (size_t row = 0; curve->is_discrete && row < trace->count; row++)
        curve->is_discrete = trace->values[row] == rint(trace->values[row]);
}

void tolerance_curve_forget_extent(ToleranceCurve *curve)
{
    curve->latest_start = curve->latest_end = -INFINITY;
    curve->earliest_start = curve->earliest_end = INFINITY;
}

static double scale_of(const ToleranceCurve *curve)
{
    return isnormal(curve->range) ? curve->range : isnormal(curve->size) ? curve->size : 1;
}

bool tolerance_curve_add_run(ToleranceCurve *curve, const Snapshot *snapshot, const RunRows *rows,
                             Progress *progress)
{
    if (snapshot->traces[0].count == 0 || snapshot->traces[1].count == 0)
        return false;
    if (curve->runs == 0)
        begin(curve, &snapshot->traces[SKORO_REFERENCE]);
    curve->runs++;
    curve->smooth = snapshot->config->traits[0].smooth;
    curve->is_state |= snapshot->config->traits[0].is_state;
    for (size_t side = 0; side < 2; side++)
        note_extent(curve, &snapshot->traces[side], snapshot->epoch);

    SkoroSignal signal = {.tolerance = scale_of(curve)};
    CheckConfig config = *snapshot->config;
    config.signals = &signal;
    RunRows tried = *rows;
    tried.config = &config;
    double high = 0;
    for (size_t step = 0; step < curve->steps; step++) {
        check_config_set_lags(&config, curve->times[step], curve->times[step]);
        Progress part = progress_part(progress, curve->steps);
        SkoroThresholdSearch search = {curve->needs[step] / signal.tolerance, high, true,
                                       progress_show, .context = &part};
        high = run_rows_distance(&tried, &search).high;
        curve->needs[step] = fmax(curve->needs[step], high * signal.tolerance);
        progress_show(&part, 1);
    }
    return curve->latest_start <= curve->earliest_end;
}

/* The levels of states lie many units apart, so a need below 1 means that the states are equal. */
static size_t first_step_with_equal_states(const ToleranceCurve *curve)
{
    size_t step = curve->steps > 1;
    while (step < curve->steps && curve->needs[step] >= 1)
        step++;
    return step;
}

bool tolerance_curve_is_feasible(const ToleranceCurve *curve)
{
    return !curve->is_state || first_step_with_equal_states(curve) < curve->steps;
}

size_t tolerance_curve_knee(const ToleranceCurve *curve)
{
    if (curve->is_state)
        return first_step_with_equal_states(curve);
    static const double WORTHWHILE = 0.6, LEFT_AT_KNEE = 0.15, STEEP = 0.5, NEGLIGIBLE = 1e-4;
    const double *needs = curve->needs;
    double first = needs[0], last = needs[curve->steps - 1];
    /* Even if a time tolerance does not help, the smallest one absorbs jitter in the sampling. */
    size_t knee = curve->steps > 1;
    while (last < WORTHWHILE * first && needs[knee] > last + LEFT_AT_KNEE * (first - last))
        knee++;
    while (knee + 1 < curve->steps && needs[knee + 1] < STEEP * needs[knee] &&
           needs[knee] > NEGLIGIBLE * scale_of(curve))
        knee++;
    return knee;
}

void tolerance_curve_add_check(const ToleranceCurve *curve, double margin, bool hold,
                               CheckList *checks)
{
    /* Runs that agree exactly say nothing about noise, so the tolerance has a floor. For a signal
     * of whole numbers, 0.5 demands equality. */
    static const double MIN_FRACTION_OF_RANGE = 1e-3, EQUAL = 0.5;
    size_t knee = tolerance_curve_knee(curve);
    double min = curve->is_discrete && curve->range > 0 ? fmin(EQUAL, curve->range / 4)
                                                        : MIN_FRACTION_OF_RANGE * scale_of(curve);
    CheckConfig *check = checks_add(checks, curve->name);
    check_config_put(
        check, curve->name,
        (SkoroSignal){.tolerance = round_up(fmax(curve->needs[knee] * (1 + margin), min))}, 0);
    if (curve->is_state) {
        check->signals[0].tolerance = 1;
        check->traits[0].is_state = true;
    }
    check->time_tolerance =
        curve->times[knee] > 0 ? round_up(curve->times[knee] * (1 + margin)) : 0;
    check->hold = hold;
    check->traits[0].smooth = curve->smooth;
    if (curve->latest_start - curve->earliest_start > check->time_tolerance)
        check->from = curve->latest_start;
    if (curve->latest_end - curve->earliest_end > check->time_tolerance)
        check->until = curve->earliest_end;
}
