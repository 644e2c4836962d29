#include "runs.h"

#include "adapters/base/memory.h"

/* A run takes about as much memory as this many rows. */
enum { ROWS_IN_RUN = 32, LEAST_RUNS = 32, MOST_LOSSES = 8 };

typedef struct {
    Run *front, *newest;
    Run *unmatched; /* the first that has no partner and may still get one, or null */
    size_t count, held, buffer;
    uint64_t begun, uncounted;
    bool is_dropping;
} Queue;

struct Runs {
    size_t signals;
    Queue sides[2];
    uint64_t pairs;
};

Runs *runs_create(size_t signals, const size_t buffers[2])
{
    Runs *runs = allocate(1, sizeof *runs);
    *runs = (Runs){signals, {{.buffer = buffers[0]}, {.buffer = buffers[1]}}, 0};
    return runs;
}

void runs_destroy(Runs *runs)
{
    for (SkoroSide side = 0; side < 2; side++) {
        while (runs->sides[side].front)
            runs_remove(runs, side, runs->sides[side].front);
    }
    free(runs);
}

static void pass_over_until(Queue *queue, Run *partner)
{
    for (Run *run = queue->unmatched; run != partner; run = run->next)
        run->is_passed_over = true;
    queue->unmatched = partner->next;
}

/* Both sides keep their order, so a run that lies before a pair will never have a partner. */
static void find_partner(Runs *runs, SkoroSide side, Run *run)
{
    Run *partner = runs->sides[!side].unmatched;
    while (partner && !run_label_equals(&partner->label, &run->label))
        partner = partner->next;
    if (partner) {
        run->pair = partner->pair = ++runs->pairs;
        pass_over_until(&runs->sides[side], run);
        pass_over_until(&runs->sides[!side], partner);
    }
}

Run *runs_begin(Runs *runs, SkoroSide side, const RunStart *start)
{
    Queue *queue = &runs->sides[side];
    Run *run = allocate(1, sizeof *run);
    *run = (Run){.label = start->label,
                 .number = ++queue->begun,
                 .epoch = start->epoch,
                 .heard = {NAN, NAN},
                 .joined = {NAN, NAN},
                 .known_end = start->until,
                 .rows = {.width = 1 + runs->signals, .limit = SIZE_MAX},
                 .bridges = {.width = 2, .limit = queue->buffer}};
    if (queue->newest) {
        queue->newest->has_ended = queue->newest->is_over = true;
        queue->newest->next = run;
    }
    queue->front = queue->front ? queue->front : run;
    queue->unmatched = queue->unmatched ? queue->unmatched : run;
    queue->newest = run;
    queue->count++;
    const Run *other = runs->sides[!side].newest;
    if (run_label_is_given(&run->label) && other && run_label_is_given(&other->label))
        find_partner(runs, side, run);
    return run;
}

Run *runs_front(const Runs *runs, SkoroSide side)
{
    return runs->sides[side].front;
}

Run *runs_newest(const Runs *runs, SkoroSide side)
{
    return runs->sides[side].newest;
}

double runs_latest_time(const Runs *runs, SkoroSide side)
{
    const Run *run = runs->sides[side].newest;
    return run ? run->epoch + run->heard.until : NAN;
}

bool runs_are_too_many(const Runs *runs, SkoroSide side)
{
    return runs->sides[side].count > LEAST_RUNS + runs->sides[side].buffer / ROWS_IN_RUN;
}

void runs_remove(Runs *runs, SkoroSide side, Run *run)
{
    Queue *queue = &runs->sides[side];
    *(run == queue->front ? &queue->front : &queue->front->next) = run->next;
    queue->unmatched = queue->unmatched == run ? run->next : queue->unmatched;
    queue->newest = queue->newest == run ? NULL : queue->newest;
    queue->count--;
    queue->held -= run->rows.count;
    queue_free(&run->rows);
    queue_free(&run->bridges);
    names_free(&run->losses);
    free(run);
}

/* It has less of its run than it lacks, and was over before the other side got there. */
static bool is_tail(const Run *run, const Run *other)
{
    Span theirs = span_shifted(other->heard, other->epoch - run->epoch);
    return run->number == 1 && run->has_ended && theirs.until < run->heard.from &&
           run->heard.until - run->heard.from < run->heard.from - theirs.from;
}

Front runs_classify_front(const Runs *runs, SkoroSide side)
{
    const Run *own = runs->sides[side].front, *other = runs->sides[!side].front;
    if (!own || !other || own->points == 0 || other->points == 0)
        return FRONT_UNDECIDED;
    if (run_label_is_given(&own->label) && run_label_is_given(&other->label)) {
        if (own->is_passed_over)
            return FRONT_SKIPPED;
        if (own->pair > 0 && own->pair == other->pair)
            return FRONT_PAIRED;
        /* Its partner has been dropped for want of room. */
        bool is_widowed = own->pair > 0 && own->has_ended && !other->is_passed_over &&
                          (other->pair == 0 || own->pair < other->pair);
        return is_widowed ? FRONT_SKIPPED : FRONT_UNDECIDED;
    }
    uint64_t place = own->number - runs->sides[side].uncounted;
    uint64_t theirs = other->number - runs->sides[!side].uncounted;
    if (place < theirs && own->has_ended)
        return FRONT_SKIPPED;
    if (place != theirs)
        return FRONT_UNDECIDED;
    return is_tail(own, other) ? FRONT_TAIL : FRONT_PAIRED;
}

void runs_remove_tail(Runs *runs, SkoroSide side)
{
    runs->sides[side].uncounted++;
    runs_remove(runs, side, runs->sides[side].front);
}

static double *last_row(const Run *run)
{
    return run->rows.count > 0 ? queue_at(&run->rows, run->rows.count - 1) : NULL;
}

bool runs_hold(Runs *runs, SkoroSide side, double time, const double *values)
{
    Queue *queue = &runs->sides[side];
    Run *run = queue->newest;
    queue->is_dropping = queue->held >= (queue->is_dropping ? queue->buffer / 2 : queue->buffer);
    bool is_blank = !values || queue->is_dropping;
    double *row = last_row(run);
    if (!is_blank || !row || !isnan(row[1])) {
        double *added = queue_push(&run->rows);
        queue->held += added != NULL;
        queue->is_dropping |= !added;
        row = added ? added : row;
    }
    if (!row)
        return false;
    row[0] = time;
    row[1] = NAN;
    if (values && !queue->is_dropping)
        memcpy(row + 1, values, runs->signals * sizeof *values);
    return !values || !queue->is_dropping;
}

void runs_release(Runs *runs, SkoroSide side)
{
    queue_pop(&runs->sides[side].front->rows);
    runs->sides[side].held--;
}

void runs_drop_after(Runs *runs, SkoroSide side, double time)
{
    Queue *queue = &runs->sides[side];
    for (Run *run = queue->newest; last_row(run) && last_row(run)[0] > time; run->rows.count--)
        queue->held--;
}

size_t runs_held(const Runs *runs, SkoroSide side)
{
    return runs->sides[side].held;
}

double run_step_allowance(const Run *run)
{
    double mean =
        run->points > 1 ? (run->heard.until - run->heard.from) / (double)(run->points - 1) : 0;
    return STEPS_ALLOWED * fmax(mean, run->joining.longest_interval);
}

void run_note_loss(Run *run, Reason reason, const char *message)
{
    run->reasons |= 1U << reason;
    if (run->losses.count < MOST_LOSSES)
        names_add(&run->losses, text_of(message));
}
