#include "runs.h"

#include "adapters/base/memory.h"

/* A run takes about as much memory as this many rows. */
enum { ROWS_IN_RUN = 32, MIN_RUNS = 32 };

enum { GAP_FROM, GAP_UNTIL, GAP_WIDTH };

typedef struct RunEntry {
    Run run;             /* first, so that a Run pointer is also a RunEntry pointer */
    uint64_t pair;       /* with labels: the number of its pair, or 0 while it has no partner */
    bool is_passed_over; /* a later run has found a partner, so this one never will */
    size_t signals;
    Backlog rows;
    /* Rigs may share the pages of a backlog, so a signal is erased only as a row is read. These
     * are null until then. */
    size_t *erased_rows; /* for each signal, how many of the first rows lack it */
    double *first_row;
    RowQueue interpolated_gaps;
    struct RunEntry *next;
} RunEntry;

typedef struct {
    RunEntry *front, *newest;
    RunEntry *unmatched; /* the first run that has no partner and may still get one; or null */
    size_t count, held, buffer; /* runs, rows that wait, and the limit on those rows */
    uint64_t begun, uncounted;  /* all runs so far, and the tails among them */
    bool is_dropping;           /* the buffer has been full, and is not yet half free */
    PagePool *page_pool;
    InheritedRun inherited; /* of the next run */
} RunQueue;

struct Runs {
    size_t signals;
    CoverageTracker *tracker;
    RunQueue sides[2];
    uint64_t pairs;
};

Runs *runs_create(size_t signals, const size_t buffers[2], CoverageTracker *tracker,
                  PagePool *page_pool)
{
    Runs *runs = allocate(1, sizeof *runs);
    *runs = (Runs){signals,
                   tracker,
                   {{.buffer = buffers[0], .page_pool = page_pool}, {.buffer = buffers[1]}},
                   0};
    return runs;
}

static const RunEntry *entry_of(const Run *run)
{
    return (const RunEntry *)run;
}

static Run *run_of(RunEntry *entry)
{
    return entry ? &entry->run : NULL;
}

void runs_destroy(Runs *runs)
{
    if (!runs)
        return;
    for (SkoroSide side = 0; side < 2; side++) {
        while (runs->sides[side].front)
            runs_remove(runs, side, &runs->sides[side].front->run);
    }
    free(runs);
}

static void pass_over_until(RunQueue *queue, RunEntry *partner)
{
    for (RunEntry *entry = queue->unmatched; entry != partner; entry = entry->next)
        entry->is_passed_over = true;
    queue->unmatched = partner->next;
}

/* Both sides keep their order, so a run that lies before a pair will never have a partner. */
static void find_partner(Runs *runs, SkoroSide side, RunEntry *entry)
{
    RunEntry *partner = runs->sides[!side].unmatched;
    while (partner && !run_label_equals(&partner->run.label, &entry->run.label))
        partner = partner->next;
    if (partner) {
        entry->pair = partner->pair = ++runs->pairs;
        pass_over_until(&runs->sides[side], entry);
        pass_over_until(&runs->sides[!side], partner);
    }
}

static void take_inherited(Run *run, InheritedRun *inherited)
{
    if (inherited->points == 0)
        return;
    run->inherited = *inherited;
    run->joined = inherited->joined;
    run->wanted = inherited->wanted;
    run->has_exclusions = inherited->has_exclusions;
    *inherited = (InheritedRun){0};
}

Run *runs_begin(Runs *runs, SkoroSide side, const RunStart *start)
{
    RunQueue *queue = &runs->sides[side];
    RunEntry *entry = allocate(1, sizeof *entry);
    *entry = (RunEntry){.run = {.label = start->label,
                                .number = ++queue->begun,
                                .epoch = start->epoch,
                                .received = {NAN, NAN},
                                .joined = {NAN, NAN},
                                .intact = ALL_INTACT,
                                .known_end = start->until,
                                .presence = allocate(runs->signals + 1, sizeof(SignalPresence)),
                                .waited = start->waited,
                                .is_under_way = start->is_under_way,
                                .coverage = coverage_add_run(runs->tracker),
                                .condition_known_until = -INFINITY,
                                .wanted = {INFINITY, -INFINITY},
                                .exclusions.spans.limit = queue->buffer},
                        .signals = runs->signals,
                        .interpolated_gaps = {.width = GAP_WIDTH, .limit = queue->buffer}};
    take_inherited(&entry->run, &queue->inherited);
    backlog_init(&entry->rows, HELD_VALUES - 1 + runs->signals, queue->page_pool);
    if (queue->newest) {
        backlog_close(&queue->newest->rows);
        queue->newest->run.has_ended = queue->newest->run.is_over = true;
        queue->newest->next = entry;
    }
    queue->front = queue->front ? queue->front : entry;
    queue->unmatched = queue->unmatched ? queue->unmatched : entry;
    queue->newest = entry;
    queue->count++;
    const Run *other = runs_newest(runs, !side);
    if (run_label_is_given(&start->label) && other && run_label_is_given(&other->label))
        find_partner(runs, side, entry);
    return &entry->run;
}

Run *runs_front(const Runs *runs, SkoroSide side)
{
    return run_of(runs->sides[side].front);
}

Run *runs_newest(const Runs *runs, SkoroSide side)
{
    return run_of(runs->sides[side].newest);
}

Run *runs_next(const Run *run)
{
    return run_of(entry_of(run)->next);
}

double runs_latest_time(const Runs *runs, SkoroSide side)
{
    const Run *run = runs_newest(runs, side);
    return run ? run->epoch + run->received.until : NAN;
}

bool runs_are_too_many(const Runs *runs, SkoroSide side)
{
    return runs->sides[side].count > MIN_RUNS + runs->sides[side].buffer / ROWS_IN_RUN;
}

void runs_remove(Runs *runs, SkoroSide side, Run *run)
{
    RunQueue *queue = &runs->sides[side];
    RunEntry **link = run == &queue->front->run ? &queue->front : &queue->front->next,
             *entry = *link;
    *link = entry->next;
    queue->unmatched = queue->unmatched == entry ? entry->next : queue->unmatched;
    queue->newest = queue->newest == entry ? NULL : queue->newest;
    queue->count--;
    queue->held -= entry->rows.count;
    backlog_free(&entry->rows);
    free(entry->erased_rows);
    free(entry->first_row);
    row_queue_free(&entry->interpolated_gaps);
    run_coverage_destroy(run->coverage);
    exclusions_free(&run->exclusions);
    deferred_losses_free(&run->deferred);
    dropouts_free(&run->dropouts);
    free(run->presence);
    free(entry);
}

/* Whether the monitor joined this first run in its second half, and the run ended before the other
 * side got that far. */
static bool is_tail(const Run *run, const Run *other)
{
    Span theirs = span_shifted(other->received, other->epoch - run->epoch);
    return run->number == 1 && run->has_ended && theirs.until < run->received.from &&
           run->received.until - run->received.from < run->received.from - theirs.from;
}

static FrontStatus classify_by_label(const RunEntry *own, const RunEntry *other)
{
    if (own->is_passed_over)
        return FRONT_SKIPPED;
    if (own->pair > 0 && own->pair == other->pair)
        return FRONT_PAIRED;
    /* The run's partner has been dropped for lack of room. */
    bool has_lost_partner = own->pair > 0 && own->run.has_ended && !other->is_passed_over &&
                            (other->pair == 0 || own->pair < other->pair);
    return has_lost_partner ? FRONT_SKIPPED : FRONT_UNDECIDED;
}

FrontStatus runs_classify_front(const Runs *runs, SkoroSide side)
{
    const Run *own = runs_front(runs, side), *other = runs_front(runs, !side);
    if (!own || !other || own->points == 0 || other->points == 0)
        return FRONT_UNDECIDED;
    if (run_label_is_given(&own->label) && run_label_is_given(&other->label))
        return classify_by_label(entry_of(own), entry_of(other));
    uint64_t position = own->number - runs->sides[side].uncounted;
    uint64_t theirs = other->number - runs->sides[!side].uncounted;
    if (position < theirs && own->has_ended)
        return FRONT_SKIPPED;
    if (position != theirs)
        return FRONT_UNDECIDED;
    return is_tail(own, other) ? FRONT_TAIL : FRONT_PAIRED;
}

void runs_remove_tail(Runs *runs, SkoroSide side)
{
    runs->sides[side].uncounted++;
    runs_remove(runs, side, runs_front(runs, side));
}

bool runs_hold_row(Runs *runs, SkoroSide side, double time, const double *values, RowKind kind)
{
    RunQueue *queue = &runs->sides[side];
    Backlog *rows = &queue->newest->rows;
    queue->is_dropping = queue->held >= (queue->is_dropping ? queue->buffer / 2 : queue->buffer);
    bool is_empty = kind == ROW_BLANK || kind == ROW_UNWANTED;

    double *row = backlog_last(rows);
    /* Consecutive rows with no values share one. */
    bool shares = row && (queue->is_dropping ? held_row_kind(row) == ROW_BLANK
                                             : is_empty && held_row_kind(row) == kind);
    if (!shares) {
        double *added = backlog_push(rows, time);
        queue->held += added != NULL;
        queue->is_dropping |= !added;
        row = added ? added : row;
    }
    if (!row)
        return false;
    row[HELD_TIME] = time;
    row[HELD_KIND] = queue->is_dropping ? ROW_BLANK : kind;
    for (size_t k = 0; k < runs->signals; k++)
        row[HELD_VALUES + k] = values && !is_empty && !queue->is_dropping ? values[k] : NAN;
    return is_empty || !queue->is_dropping;
}

void runs_erase(Runs *runs, SkoroSide side, size_t signal)
{
    for (RunEntry *entry = runs->sides[side].front; entry; entry = entry->next) {
        if (!entry->erased_rows) {
            entry->erased_rows = allocate(runs->signals, sizeof *entry->erased_rows);
            entry->first_row = allocate(HELD_VALUES + runs->signals, sizeof *entry->first_row);
        }
        entry->erased_rows[signal] = entry->rows.count;
    }
}

static const double *without_erased(const RunEntry *entry, const double *row)
{
    double *copy = memcpy(entry->first_row, row, (HELD_VALUES + entry->signals) * sizeof *row);
    for (size_t k = 0; k < entry->signals; k++) {
        if (entry->erased_rows[k] > 0) {
            copy[HELD_VALUES + k] = NAN;
            copy[HELD_KIND] = row_kind_after_erasing(held_row_kind(row));
        }
    }
    return copy;
}

const double *runs_first_row(const Run *run)
{
    const RunEntry *entry = entry_of(run);
    const double *row = backlog_first(&entry->rows);
    return row && entry->erased_rows ? without_erased(entry, row) : row;
}

void runs_pop_row(Runs *runs, SkoroSide side)
{
    RunEntry *entry = runs->sides[side].front;
    for (size_t k = 0; entry->erased_rows && k < runs->signals; k++)
        entry->erased_rows[k] -= entry->erased_rows[k] > 0;
    backlog_pop(&entry->rows);
    runs->sides[side].held--;
}

void runs_drop_after(Runs *runs, SkoroSide side, double time)
{
    RunQueue *queue = &runs->sides[side];
    for (Backlog *rows = &queue->newest->rows;
         rows->count > 0 && backlog_last(rows)[HELD_TIME] > time; backlog_drop_last(rows))
        queue->held--;
}

size_t runs_held(const Runs *runs, SkoroSide side)
{
    return runs->sides[side].held;
}

void runs_add_interpolated_gap(Runs *runs, SkoroSide side, Span gap)
{
    RowQueue *interpolated_gaps = &runs->sides[side].newest->interpolated_gaps;
    double *row = row_queue_push(interpolated_gaps);
    if (!row)
        return;
    /* A topic that trails reports its gaps after the other topics' later ones. */
    for (size_t k = interpolated_gaps->count - 1;
         k-- > 0 && row_queue_at(interpolated_gaps, k)[GAP_FROM] > gap.from;) {
        memcpy(row, row_queue_at(interpolated_gaps, k), GAP_WIDTH * sizeof *row);
        row = row_queue_at(interpolated_gaps, k);
    }
    row[GAP_FROM] = gap.from;
    row[GAP_UNTIL] = gap.until;
}

Span runs_first_interpolated_gap(const Run *run)
{
    const RowQueue *interpolated_gaps = &entry_of(run)->interpolated_gaps;
    if (interpolated_gaps->count == 0)
        return (Span){NAN, NAN};
    return (Span){row_queue_at(interpolated_gaps, 0)[GAP_FROM],
                  row_queue_at(interpolated_gaps, 0)[GAP_UNTIL]};
}

void runs_pop_interpolated_gap(Runs *runs, SkoroSide side)
{
    row_queue_pop(&runs->sides[side].front->interpolated_gaps);
}

typedef struct {
    uint64_t ended, uncounted;
    InheritedRun newest;
} SavedRuns;

static const SavedField INHERITED_FIELDS[] = {
    SAVED(InheritedRun, points),
    SAVED_STRUCT(InheritedRun, received, SPAN_FIELDS),
    SAVED_STRUCT(InheritedRun, joined, SPAN_FIELDS),
    SAVED_STRUCT(InheritedRun, wanted, SPAN_FIELDS),
    SAVED(InheritedRun, has_exclusions),
    {0},
};

static const SavedField RUNS_FIELDS[] = {
    SAVED(SavedRuns, ended),
    SAVED(SavedRuns, uncounted),
    SAVED_STRUCT(SavedRuns, newest, INHERITED_FIELDS),
    {0},
};

static void restore(RunQueue *queue, const SavedRuns *plain)
{
    queue->begun = plain->ended;
    queue->uncounted = plain->uncounted;
    queue->inherited = plain->newest;
}

void runs_serialize(Runs *runs, SkoroSide side, bool newest_continues, SavedState *saved)
{
    RunQueue *queue = &runs->sides[side];
    const Run *run = newest_continues ? runs_newest(runs, side) : NULL;
    SavedRuns plain = {queue->begun - (run != NULL), queue->uncounted, queue->inherited};
    if (run)
        plain.newest = (InheritedRun){run->points, run->received, run->joined, run->wanted,
                                      run->has_exclusions};
    if (saved_state_fields(saved, RUNS_FIELDS, &plain))
        restore(queue, &plain);
}

Span run_extent(const Run *run)
{
    return (Span){span_clip(run->bounds, run->received.from),
                  span_clip(run->bounds, fmax(run->received.until, run->known_end))};
}

Span run_wanted_extent(const Run *run)
{
    Span extent = run_extent(run);
    if (!run->has_condition)
        return extent;
    return (Span){run->wanted.from > run->joined.from ? run->wanted.from : extent.from,
                  run->wanted.until < run->joined.until && !(run->known_end > run->received.until)
                      ? run->wanted.until
                      : extent.until};
}

double run_signal_allowance(const Run *run, size_t signal)
{
    double mean = run->points > 1
                      ? (run->received.until - run->received.from) / (double)(run->points - 1)
                      : 0;
    return STEPS_ALLOWED * fmax(mean, run->presence[signal].longest_step);
}

double run_step_allowance(const Run *run)
{
    size_t slowest = 0;
    for (size_t k = 1; k <= entry_of(run)->signals; k++)
        slowest = run->presence[k].longest_step > run->presence[slowest].longest_step ? k : slowest;
    return run_signal_allowance(run, slowest);
}
