#include "reorder_buffer.h"

#include "adapters/base/memory.h"

#define NO_QUEUE SIZE_MAX

/* An arrival, with all that its sample points to. */
typedef struct {
    Arrival arrival;
    RunLabel label;
    double values[];
} Copy;

struct TopicQueues {
    size_t signals, count;
    const StreamProgress *progress;
    TopicQueue *queues;
    size_t queue_count;
    size_t *places; /* of each signal's queue; the last is for samples with no signal */
};

TopicQueues *topic_queues_create(const StreamProgress *progress)
{
    size_t signals = progress->signals;
    TopicQueues *waiting = allocate(1, sizeof *waiting);
    *waiting = (TopicQueues){.signals = signals,
                             .progress = progress,
                             .queues = allocate(signals + 1, sizeof(TopicQueue)),
                             .places = allocate(signals + 1, sizeof(size_t))};
    for (size_t k = 0; k <= signals; k++)
        waiting->places[k] = NO_QUEUE;
    return waiting;
}

void topic_queues_destroy(TopicQueues *waiting)
{
    while (waiting->queue_count > 0)
        free(topic_queues_take(waiting, waiting->queues));
    free(waiting->queues);
    free(waiting->places);
    free(waiting);
}

static void line_up(TopicQueues *waiting, Arrival *arrival)
{
    const double *values = arrival->sample.values;
    size_t place = waiting->progress->is_ordered && waiting->queue_count > 0 ? 0 : NO_QUEUE,
           carried = 0;
    for (size_t k = 0; k < waiting->signals; k++) {
        carried += !is_absent(values[k]);
        place = place == NO_QUEUE && !is_absent(values[k]) ? waiting->places[k] : place;
    }
    if (carried == 0 && place == NO_QUEUE)
        place = waiting->places[waiting->signals];
    if (place == NO_QUEUE) {
        place = waiting->queue_count++;
        waiting->queues[place].first = arrival;
    } else {
        waiting->queues[place].last->next = arrival;
    }
    waiting->queues[place].last = arrival;
    arrival->next = NULL;
    waiting->count++;
    for (size_t k = 0; k <= waiting->signals; k++) {
        bool is_carried = k < waiting->signals ? !is_absent(values[k]) : carried == 0;
        if (is_carried && waiting->places[k] == NO_QUEUE)
            waiting->places[k] = place;
    }
}

bool topic_queues_add(TopicQueues *waiting, const Arrival *arrival)
{
    size_t size = waiting->signals * sizeof(double);
    Copy *copy = malloc(sizeof *copy + size);
    if (!copy)
        return false;
    copy->arrival = *arrival;
    copy->arrival.sample.values = memcpy(copy->values, arrival->sample.values, size);
    if (arrival->sample.run)
        copy->arrival.sample.run = memcpy(&copy->label, arrival->sample.run, sizeof copy->label);
    line_up(waiting, &copy->arrival);
    return true;
}

static void close_queue(TopicQueues *waiting, size_t place)
{
    size_t last = --waiting->queue_count;
    waiting->queues[place] = waiting->queues[last];
    for (size_t *own = waiting->places; own <= waiting->places + waiting->signals; own++)
        *own = *own == place ? NO_QUEUE : *own == last ? place : *own;
}

void topic_queues_split(TopicQueues *waiting)
{
    if (waiting->queue_count == 0)
        return;
    Arrival *arrival = waiting->queues[0].first;
    close_queue(waiting, 0);
    waiting->count = 0;
    for (Arrival *next = NULL; arrival; arrival = next) {
        next = arrival->next;
        line_up(waiting, arrival);
    }
}

size_t topic_queues_count(const TopicQueues *waiting)
{
    return waiting->count;
}

const TopicQueue *topic_queues_all(const TopicQueues *waiting, size_t *count)
{
    *count = waiting->queue_count;
    return waiting->queues;
}

const TopicQueue *topic_queues_find(const TopicQueues *waiting, size_t signal)
{
    return waiting->places[signal] == NO_QUEUE ? NULL : &waiting->queues[waiting->places[signal]];
}

Arrival *topic_queues_take(TopicQueues *waiting, const TopicQueue *queue)
{
    size_t place = (size_t)(queue - waiting->queues);
    Arrival *arrival = queue->first;
    waiting->queues[place].first = arrival->next;
    waiting->count--;
    if (!arrival->next)
        close_queue(waiting, place);
    return arrival;
}

/* A stream has stalled once so many of its samples should have come. */
static const double STEPS_IN_STALL = 3;

struct ReorderBuffer {
    ReorderBufferSetup setup;
    StreamProgress *progress;
    TopicQueues *waiting;
    uint64_t serial;
    double received_at, resumed_at; /* the last sample, and the first after a silence */
    double busy;                    /* the seconds for which samples have been coming */
    bool *is_given_up; /* for each signal: a run has begun without it, and it has not come since */
};

ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress)
{
    ReorderBuffer *reorder_buffer = allocate(1, sizeof *reorder_buffer);
    *reorder_buffer = (ReorderBuffer){.setup = *setup,
                                      .progress = progress,
                                      .waiting = topic_queues_create(progress),
                                      .is_given_up = allocate(setup->signals, sizeof(bool))};
    return reorder_buffer;
}

void reorder_buffer_destroy(ReorderBuffer *reorder_buffer)
{
    topic_queues_destroy(reorder_buffer->waiting);
    free(reorder_buffer->is_given_up);
    free(reorder_buffer);
}

static double time_of(const ReorderBuffer *reorder_buffer, const Arrival *arrival)
{
    return timebase_seconds(&reorder_buffer->progress->base, arrival->sample.timestamp);
}

static const Cursor *cursor_of(const ReorderBuffer *reorder_buffer, const Arrival *arrival)
{
    return cursors_of_sample(reorder_buffer->progress->cursors, &arrival->sample);
}

static bool is_change(const ReorderBuffer *reorder_buffer, const Arrival *arrival)
{
    return reorder_buffer->progress->has_changes && reorder_buffer->progress->has_periodic &&
           cursors_only_change(reorder_buffer->progress->cursors, &arrival->sample);
}

static bool has_stalled(const ReorderBuffer *reorder_buffer, const TopicQueue *queue, double now)
{
    double step = cursor_of(reorder_buffer, queue->first)->step;
    double timeout =
        fmin(fmax(GRACE, STEPS_IN_STALL * step), reorder_buffer->setup.stale_after / 2 + step);
    /* A run's first sample may come long before its second, and is not dropped for that. */
    const Cursor *bound = progress_bound(reorder_buffer->progress, &queue->first->sample);
    double time = time_of(reorder_buffer, queue->first);
    if (time < bound->time && time == time_of(reorder_buffer, queue->last))
        timeout = time <= bound->first ? DBL_MAX : fmax(timeout, reorder_buffer->setup.stale_after);
    return now - queue->last->at > timeout ||
           topic_queues_count(reorder_buffer->waiting) >= reorder_buffer->setup.buffer;
}

/* Whether a periodic signal had gone back before this sample came. */
static bool follows_a_turn(const ReorderBuffer *reorder_buffer, const Arrival *arrival)
{
    size_t count = 0;
    const TopicQueue *queues = topic_queues_all(reorder_buffer->waiting, &count);
    for (const TopicQueue *queue = queues; queue < queues + count; queue++) {
        if (queue->first->serial < arrival->serial && !is_change(reorder_buffer, queue->first) &&
            time_of(reorder_buffer, queue->first) < cursor_of(reorder_buffer, queue->first)->time)
            return true;
    }
    return false;
}

/* A topic that speaks only on change cannot show that a run has begun; the others do. */
static TimestampClass settle_change(const ReorderBuffer *reorder_buffer, const Arrival *change,
                                    double now)
{
    const Cursor *front = cursors_front(reorder_buffer->progress->cursors),
                 *own = cursor_of(reorder_buffer, change);
    double time = time_of(reorder_buffer, change);
    bool is_patient = now - change->at <= GRACE;
    if (time - front->first < front->time - time) {
        bool is_behind = time <= own->time || time < reorder_buffer->progress->watermark;
        bool may_yet_turn = reorder_buffer->busy - change->busy <= 2 * GRACE && !isinf(now);
        if (follows_a_turn(reorder_buffer, change) || (is_behind && may_yet_turn))
            return TIMESTAMP_UNDECIDED;
    }
    if (time < own->time)
        return TIMESTAMP_LATE;
    return timestamp_classify(reorder_buffer->progress, change, !is_patient);
}

static TimestampClass settle(const ReorderBuffer *reorder_buffer, const TopicQueue *queue,
                             double now)
{
    const StreamProgress *progress = reorder_buffer->progress;
    if (!progress->is_ordered && progress->runs > 0 && !queue->first->sample.run &&
        is_change(reorder_buffer, queue->first))
        return settle_change(reorder_buffer, queue->first, now);
    TimestampClass timestamp_class =
        timestamp_classify(progress, queue->first, has_stalled(reorder_buffer, queue, now));
    /* A topic that trails, and was joined in the run before, only gets to this run later. */
    bool is_catching_up = timestamp_class == TIMESTAMP_BEGINS_RUN && !progress->is_ordered &&
                          progress->runs > 0 && queue->first->sample.run &&
                          isnan(cursor_of(reorder_buffer, queue->first)->time) &&
                          progress_has_label(progress, &queue->last->sample);
    return is_catching_up ? TIMESTAMP_LATE : timestamp_class;
}

static bool has_left_the_run(const ReorderBuffer *reorder_buffer, size_t signal,
                             const Arrival *opener, double now)
{
    const TopicQueue *queue = topic_queues_find(reorder_buffer->waiting, signal);
    if (!queue)
        return false;
    const RunLabel *label = queue->first->sample.run;
    if (label && opener->sample.run && run_label_equals(label, opener->sample.run))
        return true;
    return !isnan(cursor_of(reorder_buffer, queue->first)->time) &&
           settle(reorder_buffer, queue, now) == TIMESTAMP_BEGINS_RUN;
}

/* The old run stays open for the topics that trail. */
static bool may_begin_run(ReorderBuffer *reorder_buffer, const Arrival *opener, double now)
{
    const StreamProgress *progress = reorder_buffer->progress;
    if (progress->is_ordered || progress->runs == 0)
        return true;
    /* While the whole stream is silent, no topic trails. */
    double waited = reorder_buffer->busy - opener->busy,
           timeout = reorder_buffer->setup.stale_after;
    if (isinf(now) || topic_queues_count(reorder_buffer->waiting) >= reorder_buffer->setup.buffer)
        waited = INFINITY;
    if (opener->sample.run && reorder_buffer->progress->has_changes &&
        now - opener->at <= fmin(GRACE, timeout / 2))
        return false;
    for (size_t k = 0; k < reorder_buffer->setup.signals; k++) {
        if (reorder_buffer->setup.on_change[k] || has_left_the_run(reorder_buffer, k, opener, now))
            continue;
        const Cursor *cursor = cursors_of_signal(progress->cursors, k);
        if (reorder_buffer->is_given_up[k] && isnan(cursor->time))
            continue;
        bool is_coming = now - fmax(cursor->advanced_at, reorder_buffer->resumed_at) <= timeout / 2;
        if (waited <= (is_coming ? timeout : timeout / 2))
            return false;
    }
    for (size_t k = 0; k < reorder_buffer->setup.signals; k++)
        reorder_buffer->is_given_up[k] = !topic_queues_find(reorder_buffer->waiting, k);
    return true;
}

static void apply(ReorderBuffer *reorder_buffer, const Arrival *arrival,
                  TimestampClass timestamp_class)
{
    StreamProgress *progress = reorder_buffer->progress;
    /* One that seq shows to have been overtaken on its way says nothing about the sender. */
    const Cursor *front = cursors_front(progress->cursors);
    if (timestamp_class == TIMESTAMP_ACCEPTED && progress->is_ordered &&
        !arrival->sample.is_complete &&
        !(cursor_trusts_seq(front, &arrival->sample) && arrival->sample.seq < front->seq) &&
        time_of(reorder_buffer, arrival) < front->time) {
        progress->is_ordered = false;
        topic_queues_split(reorder_buffer->waiting);
    }
    reorder_buffer->setup.apply(reorder_buffer->setup.context, arrival, timestamp_class);
}

/* Of the samples whose fate is known, the one that came first; a new run goes last. */
static const TopicQueue *next_to_go(ReorderBuffer *reorder_buffer, double now,
                                    TimestampClass *timestamp_class)
{
    size_t count = 0;
    const TopicQueue *queues = topic_queues_all(reorder_buffer->waiting, &count), *next = NULL,
                     *opener = NULL;
    for (const TopicQueue *queue = queues; queue < queues + count; queue++) {
        if (next && next->first->serial < queue->first->serial)
            continue;
        TimestampClass own = settle(reorder_buffer, queue, now);
        if (own == TIMESTAMP_BEGINS_RUN) {
            opener = opener && opener->first->serial < queue->first->serial ? opener : queue;
        } else if (own != TIMESTAMP_UNDECIDED) {
            next = queue;
            *timestamp_class = own;
        }
    }
    if (next || !opener || !may_begin_run(reorder_buffer, opener->first, now))
        return next;
    *timestamp_class = TIMESTAMP_BEGINS_RUN;
    return opener;
}

void reorder_buffer_tick(ReorderBuffer *reorder_buffer, double now)
{
    TimestampClass timestamp_class = TIMESTAMP_UNDECIDED;
    for (const TopicQueue *queue = NULL;
         (queue = next_to_go(reorder_buffer, now, &timestamp_class)) != NULL;) {
        Arrival *arrival = topic_queues_take(reorder_buffer->waiting, queue);
        apply(reorder_buffer, arrival, timestamp_class);
        free(arrival);
    }
}

static void count_busy_time(ReorderBuffer *reorder_buffer, double now)
{
    double longest =
        fmax(GRACE, STEPS_IN_STALL * cursors_front(reorder_buffer->progress->cursors)->step);
    if (now - reorder_buffer->received_at > longest)
        reorder_buffer->resumed_at = now;
    reorder_buffer->busy += fmin(fmax(0, now - reorder_buffer->received_at), longest);
    reorder_buffer->received_at = now;
}

void reorder_buffer_take(ReorderBuffer *reorder_buffer, const Sample *sample, double now)
{
    if (!reorder_buffer->progress->is_ordered)
        count_busy_time(reorder_buffer, now);
    Arrival arrival = {*sample, now, reorder_buffer->busy, reorder_buffer->serial++, NULL};
    if (topic_queues_count(reorder_buffer->waiting) == 0 && !is_change(reorder_buffer, &arrival)) {
        TimestampClass timestamp_class =
            timestamp_classify(reorder_buffer->progress, &arrival, false);
        if (timestamp_class != TIMESTAMP_UNDECIDED && timestamp_class != TIMESTAMP_BEGINS_RUN) {
            apply(reorder_buffer, &arrival, timestamp_class);
            return;
        }
    }
    if (!topic_queues_add(reorder_buffer->waiting, &arrival))
        apply(reorder_buffer, &arrival, TIMESTAMP_WILD);
    reorder_buffer_tick(reorder_buffer, now);
}

bool reorder_buffer_holds_change(const ReorderBuffer *reorder_buffer)
{
    for (size_t k = 0;
         topic_queues_count(reorder_buffer->waiting) > 0 && k < reorder_buffer->setup.signals;
         k++) {
        const TopicQueue *queue = topic_queues_find(reorder_buffer->waiting, k);
        if (reorder_buffer->setup.on_change[k] && queue &&
            progress_has_label(reorder_buffer->progress, &queue->first->sample) &&
            !follows_a_turn(reorder_buffer, queue->first))
            return true;
    }
    return false;
}

const Sample *reorder_buffer_first_of(const ReorderBuffer *reorder_buffer, size_t signal)
{
    const TopicQueue *queue = topic_queues_find(reorder_buffer->waiting, signal);
    return queue ? &queue->first->sample : NULL;
}

bool reorder_buffer_is_empty(const ReorderBuffer *reorder_buffer)
{
    return topic_queues_count(reorder_buffer->waiting) == 0;
}

double reorder_buffer_waiting_since(const ReorderBuffer *reorder_buffer)
{
    size_t count = 0;
    const TopicQueue *queues = topic_queues_all(reorder_buffer->waiting, &count);
    double since = NAN;
    for (const TopicQueue *queue = queues; queue < queues + count; queue++)
        since = fmin(since, queue->first->at);
    return since;
}
