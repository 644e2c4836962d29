#include "alignment.h"

#include <kiss_fftr.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/base/sort.h"
#include "traces.h"

/* Each candidate offset gets a misfit: the sum of the squared differences, in tolerances,
 * divided by the variance of the two sides where they overlap. It is near 0 where they fit, and
 * near 1 where they are unrelated or both flat. One correlation by FFT gives the misfits of all
 * offsets on a regular grid. The best is then refined on the samples themselves, with a robust
 * measure, so that a fault in the system does not pull the offset. */

enum { MAX_POINTS = 1 << 19 };

static const double WORST_MISFIT = 0.5;

/* A second offset makes the answer ambiguous if its misfit is within this factor of the best,
 * plus the error that the grid can cause. */
static const double AS_GOOD = 1.25;

/* Differences below this fraction of the variance are rounding, as the FFT is in single
 * precision. */
static const double NOISE_FLOOR = 1e-5;

/* Both sides resampled at a regular step. Shift k pairs the system's point j with the
 * reference's point j + k - counts[1]. */
typedef struct {
    double starts[2], step, finest_step;
    size_t counts[2], shifts;
    size_t size; /* of the transform */
    kiss_fftr_cfg forward;
    float *points;
    kiss_fft_cpx *spectra[2], *product;
    double *sums[2], *squares[2]; /* running totals of the points before each index */
    double *energies, *variances; /* for each shift, summed over the overlap */
    double variance, roughness;   /* the reference's variance, and the mean square of its steps */
} Grid;

static bool is_usable(const Snapshot *snapshot)
{
    return snapshot->traces[0].count > 1 && snapshot->traces[1].count > 1;
}

static bool plan_grid(Grid *grid, const Snapshot *snapshots, size_t count)
{
    Span spans[2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    grid->finest_step = INFINITY;
    for (const Snapshot *snapshot = snapshots; snapshot < snapshots + count; snapshot++) {
        for (size_t side = 0; side < 2 && is_usable(snapshot); side++) {
            const Trace *trace = &snapshot->traces[side];
            double from = trace->times[0], until = trace->times[trace->count - 1];
            spans[side] = (Span){fmin(spans[side].from, from), fmax(spans[side].until, until)};
            grid->finest_step =
                fmin(grid->finest_step, (until - from) / (double)(trace->count - 1));
        }
    }
    if (!isnormal(grid->finest_step))
        return false;
    double longest = fmax(spans[0].until - spans[0].from, spans[1].until - spans[1].from);
    grid->step = fmax(grid->finest_step, longest / MAX_POINTS);
    for (size_t side = 0; side < 2; side++) {
        grid->starts[side] = spans[side].from;
        grid->counts[side] =
            1 + (size_t)((spans[side].until - spans[side].from) / grid->step + 1e-6);
    }
    grid->shifts = grid->counts[0] + grid->counts[1];
    grid->size = (size_t)kiss_fftr_next_fast_size_real((int)grid->shifts);
    return true;
}

static void open_grid(Grid *grid)
{
    grid->forward = kiss_fftr_alloc((int)grid->size, 0, NULL, NULL);
    grid->points = allocate(grid->size, sizeof(float));
    grid->product = allocate(grid->size / 2 + 1, sizeof(kiss_fft_cpx));
    grid->energies = allocate(grid->shifts, sizeof(double));
    grid->variances = allocate(grid->shifts, sizeof(double));
    for (size_t side = 0; side < 2; side++) {
        grid->spectra[side] = allocate(grid->size / 2 + 1, sizeof(kiss_fft_cpx));
        grid->sums[side] = allocate(grid->counts[side] + 1, sizeof(double));
        grid->squares[side] = allocate(grid->counts[side] + 1, sizeof(double));
    }
}

static void close_grid(Grid *grid)
{
    kiss_fftr_free(grid->forward);
    free(grid->points);
    free(grid->product);
    free(grid->energies);
    free(grid->variances);
    for (size_t side = 0; side < 2; side++) {
        free(grid->spectra[side]);
        free(grid->sums[side]);
        free(grid->squares[side]);
    }
}

/* Interpolates linearly. `row` remembers where the search ended, so times must not go back. */
static double value_at(const Trace *trace, size_t signal, size_t *row, double time)
{
    while (*row + 2 < trace->count && trace->times[*row + 1] <= time)
        ++*row;
    double from = trace_row(trace, *row)[signal], to = trace_row(trace, *row + 1)[signal];
    double part = (time - trace->times[*row]) / (trace->times[*row + 1] - trace->times[*row]);
    return from + fmax(0, fmin(1, part)) * (to - from);
}

static double mean_of(const Trace *trace, size_t signal)
{
    double mean = 0;
    for (size_t row = 0; row < trace->count; row++)
        mean += trace_row(trace, row)[signal] / (double)trace->count;
    return mean;
}

/* Resamples one signal and takes its FFT. Where the grid is coarser than the samples, a point
 * is their mean, so that a short pulse is not missed. */
static void transform(Grid *grid, const Snapshot *snapshot, size_t signal, SkoroSide side)
{
    static const double LARGEST = 1e9;
    double middle = mean_of(&snapshot->traces[SKORO_REFERENCE], signal);
    size_t parts = (size_t)fmin(ceil(grid->step / grid->finest_step - 1e-6), 64), row = 0;
    memset(grid->points, 0, grid->size * sizeof *grid->points);
    for (size_t k = 0; k < grid->counts[side]; k++) {
        double value = 0;
        for (size_t part = 0; part < parts; part++)
            value += value_at(&snapshot->traces[side], signal, &row,
                              grid->starts[side] +
                                  grid->step * ((double)k + (double)part / (double)parts));
        value = (value / (double)parts - middle) / snapshot->config->signals[signal].tolerance;
        value = grid->points[k] = (float)fmax(-LARGEST, fmin(LARGEST, value));
        grid->sums[side][k + 1] = grid->sums[side][k] + value;
        grid->squares[side][k + 1] = grid->squares[side][k] + value * value;
        if (side == SKORO_REFERENCE && k > 0) {
            grid->variance += value * value / (double)grid->counts[side];
            grid->roughness += pow(value - grid->points[k - 1], 2) / (double)grid->counts[side];
        }
    }
    kiss_fftr(grid->forward, grid->points, grid->spectra[side]);
}

/* Returns how many points overlap at this shift, and sets the index of each side's first. */
static size_t overlap_of(const Grid *grid, size_t shift, size_t firsts[2])
{
    firsts[0] = shift > grid->counts[1] ? shift - grid->counts[1] : 0;
    firsts[1] = shift < grid->counts[1] ? grid->counts[1] - shift : 0;
    size_t rests[2] = {grid->counts[0] - firsts[0], grid->counts[1] - firsts[1]};
    return rests[0] < rests[1] ? rests[0] : rests[1];
}

static void add_signal(Grid *grid, const Snapshot *snapshot, size_t signal)
{
    transform(grid, snapshot, signal, SKORO_REFERENCE);
    transform(grid, snapshot, signal, SKORO_SYSTEM);
    for (size_t k = 0; k <= grid->size / 2; k++) {
        kiss_fft_cpx a = grid->spectra[0][k], b = grid->spectra[1][k];
        grid->product[k].r += a.r * b.r + a.i * b.i;
        grid->product[k].i += a.i * b.r - a.r * b.i;
    }
    for (size_t shift = 1; shift < grid->shifts; shift++) {
        size_t firsts[2], count = overlap_of(grid, shift, firsts);
        for (size_t side = 0; side < 2; side++) {
            size_t first = firsts[side];
            double sum = grid->sums[side][first + count] - grid->sums[side][first],
                   energy = grid->squares[side][first + count] - grid->squares[side][first];
            grid->energies[shift] += energy;
            grid->variances[shift] += energy - sum * sum / (double)count;
        }
    }
}

static double offset_of(const Grid *grid, size_t shift)
{
    return grid->starts[0] - grid->starts[1] +
           grid->step * ((double)shift - (double)grid->counts[1]);
}

/* The misfit is infinite for a shift beyond `reach`, or one that overlaps less than half of the
 * shorter side. */
static double *find_misfits(const Grid *grid, double reach)
{
    kiss_fftr_cfg inverse = kiss_fftr_alloc((int)grid->size, 1, NULL, NULL);
    kiss_fftri(inverse, grid->product, grid->points);
    kiss_fftr_free(inverse);
    double *misfits = allocate(grid->shifts + 1, sizeof *misfits);
    for (size_t shift = 0; shift <= grid->shifts; shift++) {
        size_t firsts[2], count = overlap_of(grid, shift, firsts);
        misfits[shift] = INFINITY;
        if (fabs(offset_of(grid, shift)) > reach + 2 * grid->step ||
            (2 * count < grid->counts[0] && 2 * count < grid->counts[1]))
            continue;
        double product =
            grid->points[(shift + grid->size - grid->counts[1]) % grid->size] / (double)grid->size;
        double floor = NOISE_FLOOR * grid->variance * (double)count + DBL_MIN;
        misfits[shift] = (fmax(0, grid->energies[shift] - 2 * product) + floor) /
                         (fmax(0, grid->variances[shift]) + floor);
    }
    return misfits;
}

static size_t index_of_min(const double *misfits, size_t from, size_t end, size_t best)
{
    for (size_t shift = from; shift < end; shift++)
        best = misfits[shift] < misfits[best] ? shift : best;
    return best;
}

/* `width` gets the number of shifts around the best that fit nearly as well. */
static bool choose_shift(const Grid *grid, const double *misfits, size_t *best, size_t *width,
                         Problem *problem)
{
    *best = index_of_min(misfits, 0, grid->shifts, 0);
    if (isinf(misfits[*best]))
        return FAIL(problem,
                    "no offset in this range lets the files share half of their time; widen it, or "
                    "give --time-origin first");
    if (misfits[*best] > WORST_MISFIT)
        return FAIL(problem,
                    "no offset in this range lines the files up: they are flat, or too different; "
                    "widen it, or pick --signals that move alike");

    /* Being half a step off the grid adds about a quarter of the misfit of a whole step. */
    double good = AS_GOOD * misfits[*best] + grid->roughness / (4 * grid->variance);
    size_t from = *best, until = *best;
    while (misfits[from] <= 2 * good)
        from--;
    while (misfits[until] <= 2 * good)
        until++;
    *width = until - from;
    size_t rival =
        index_of_min(misfits, until, grid->shifts, index_of_min(misfits, 0, from + 1, 0));
    return misfits[rival] > good ||
           FAIL(problem,
                "the offset is ambiguous: %s and %s fit alike, as on a periodic signal; narrow it, "
                "or give --time-origin a condition",
                duration_rough_text(offset_of(grid, *best)).text,
                duration_rough_text(offset_of(grid, rival)).text);
}

/* Estimates the median of the system minus the reference, from a fixed number of rows. */
static double median_difference(const Trace *reference, SkoroTrace system, size_t signal,
                                double offset)
{
    enum { PROBES = 255 };
    double differences[PROBES];
    for (size_t k = 0, partner = 0; k < PROBES; k++) {
        size_t row = k * system.count / PROBES;
        differences[k] = system.values[row * reference->signals + signal] -
                         value_at(reference, signal, &partner, system.times[row] + offset);
    }
    sort_doubles(differences, PROBES);
    return differences[PROBES / 2];
}

/* Sums how far the differences lie from their median. It uses only the system's samples that
 * the reference covers at every offset in `near`, so that the sums for those offsets can be
 * compared. */
static double scatter_of(const Snapshot *snapshot, double offset, Span near)
{
    if (!is_usable(snapshot))
        return 0;
    const Trace *reference = &snapshot->traces[0], *all = &snapshot->traces[1];
    size_t first = 0, end = all->count;
    while (first < end && all->times[first] + near.from < reference->times[0])
        first++;
    while (first < end && all->times[end - 1] + near.until > reference->times[reference->count - 1])
        end--;
    SkoroTrace system = {all->times + first, trace_row(all, first), end - first};
    double total = 0;
    for (size_t k = 0; k < all->signals && system.count > 0; k++) {
        double middle = median_difference(reference, system, k, offset), sum = 0;
        for (size_t row = first, partner = 0; row < end; row++)
            sum += fabs(trace_row(all, row)[k] - middle -
                        value_at(reference, k, &partner, all->times[row] + offset));
        total += sum / snapshot->config->signals[k].tolerance;
    }
    return total;
}

/* Searches around the offset with ever smaller strides, and rounds the result to a short
 * decimal. */
static double refine(const Grid *grid, const Snapshot *snapshots, size_t count, double offset,
                     size_t width)
{
    double stride = grid->step * fmax(1, (double)width / 4);
    Span near = {offset - 2 * stride, offset + 2 * stride};
    double unit = pow(10, floor(log10(grid->finest_step / 50))), best = INFINITY;
    for (int halvings = 0; ldexp(stride, -halvings) > unit / 4; halvings++) {
        double middle = offset;
        for (int way = halvings == 0 ? 0 : 1; way < 3; way++) {
            double tried = middle + (way == 2 ? -1 : way) * ldexp(stride, -halvings), total = 0;
            for (size_t k = 0; k < count; k++)
                total += scatter_of(&snapshots[k], tried, near);
            offset = total < best ? tried : offset;
            best = fmin(best, total);
        }
    }
    return number_rounded(rint(offset / unit) * unit, DBL_DIG) + 0.0;
}

/* Finds the seconds to add to the system's times. The snapshots must share an epoch. */
static bool offset_find(const Snapshot *snapshots, size_t count, double reach, double *offset,
                        Problem *problem)
{
    Grid grid = {0};
    if (!plan_grid(&grid, snapshots, count))
        return FAIL(problem, "the files have no signal with two samples in each; remove it");
    open_grid(&grid);
    for (const Snapshot *snapshot = snapshots; snapshot < snapshots + count; snapshot++) {
        for (size_t k = 0; is_usable(snapshot) && k < snapshot->config->names.count; k++)
            add_signal(&grid, snapshot, k);
    }
    double *misfits = find_misfits(&grid, reach);
    size_t best = 0, width = 0;
    bool is_found = choose_shift(&grid, misfits, &best, &width, problem);
    if (is_found)
        *offset = refine(&grid, snapshots, count, offset_of(&grid, best), width);
    bool is_at_edge = is_found && (isinf(misfits[best - 1]) || isinf(misfits[best + 1]) ||
                                   fabs(*offset) > reach + grid.step);
    free(misfits);
    close_grid(&grid);
    return is_found &&
           (!is_at_edge ||
            FAIL(problem, "the best offset lies beyond %s; widen it",
                 duration_rough_text(copysign(fmin(reach, fabs(*offset)), *offset)).text));
}

bool alignment_apply(Comparison *comparison, double reach, Problem *problem)
{
    bool is_done = comparison_load(comparison, NULL, problem);
    if (!is_done)
        return false;
    for (size_t side = 0; is_done && side < 2; side++)
        is_done = recording_require_one_run(comparison_recording(comparison, side), problem);

    size_t count = comparison_config(comparison)->checks.count;

    Snapshot *snapshots = allocate(count, sizeof *snapshots);
    for (size_t k = 0; is_done && k < count; k++) {
        is_done = traces_collect_uncut(&snapshots[k], comparison, comparison_check(comparison, k),
                                       ONLY_RUNS, problem);
    }
    double offset = 0;
    is_done = is_done && offset_find(snapshots, count, reach, &offset, problem);
    if (is_done)
        comparison_shift_system(comparison, offset);
    for (size_t k = 0; k < count; k++)
        snapshot_free(&snapshots[k]);

    free(snapshots);
    return is_done || FAIL(problem, "--align %s: %s", duration_text(reach).text, problem->text);
}
