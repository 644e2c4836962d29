#include "reorder_buffer.h"

#include "adapters/base/memory.h"

#define NO_QUEUE SIZE_MAX

/* A topic has stalled once it has been silent for this many of its steps. */
static const double STEPS_IN_STALL = 3;

/* An arrival, with its own copy of all that its sample points to. */
typedef struct {
    Arrival arrival;
    RunLabel label;
    double values[];
} OwnedArrival;

typedef struct {
    Arrival *first, *last;
} TopicQueue;

struct ReorderBuffer {
    ReorderBufferSetup setup;
    StreamProgress *progress;

    /* No queue is empty, so their indices change as samples leave. While the stream is ordered,
     * there is at most one queue. */
    TopicQueue *queues;
    size_t queue_count;
    size_t
        *queue_of; /* for each signal, or NO_QUEUE; one more entry is for samples with no signal */
    size_t count;  /* the samples in all the queues */

    /* These are kept up only while the stream is unordered. */
    double received_at; /* when the last sample arrived */
    double resumed_at;  /* when the first sample after the last silence arrived */
    double active_time; /* the seconds for which samples have been arriving, less the silences */
    bool *is_given_up;  /* for each signal: the current run began without waiting for it */
};

/* A sample does not name its topic here, so it joins the queue that has any of its signals. */
static void enqueue(ReorderBuffer *buffer, Arrival *arrival)
{
    const double *values = arrival->sample.values;
    size_t index = buffer->progress->is_ordered && buffer->queue_count > 0 ? 0 : NO_QUEUE,
           carried = 0;
    for (size_t k = 0; k < buffer->setup.signals; k++) {
        carried += !is_absent(values[k]);
        index = index == NO_QUEUE && !is_absent(values[k]) ? buffer->queue_of[k] : index;
    }
    if (carried == 0 && index == NO_QUEUE)
        index = buffer->queue_of[buffer->setup.signals];
    if (index == NO_QUEUE) {
        index = buffer->queue_count++;
        buffer->queues[index].first = arrival;
    } else {
        buffer->queues[index].last->next = arrival;
    }
    buffer->queues[index].last = arrival;
    arrival->next = NULL;
    buffer->count++;
    for (size_t k = 0; k <= buffer->setup.signals; k++) {
        bool is_carried = k < buffer->setup.signals ? !is_absent(values[k]) : carried == 0;
        if (is_carried && buffer->queue_of[k] == NO_QUEUE)
            buffer->queue_of[k] = index;
    }
}

/* Returns false if there is no memory. */
static bool enqueue_copy(ReorderBuffer *buffer, const Arrival *arrival)
{
    size_t size = buffer->setup.signals * sizeof(double);
    OwnedArrival *copy = malloc(sizeof *copy + size);
    if (!copy)
        return false;
    copy->arrival = *arrival;
    copy->arrival.sample.values = memcpy(copy->values, arrival->sample.values, size);
    if (arrival->sample.run)
        copy->arrival.sample.run = memcpy(&copy->label, arrival->sample.run, sizeof copy->label);
    enqueue(buffer, &copy->arrival);
    return true;
}

static void close_queue(ReorderBuffer *buffer, size_t index)
{
    size_t last = --buffer->queue_count;
    buffer->queues[index] = buffer->queues[last];
    for (size_t *own = buffer->queue_of; own <= buffer->queue_of + buffer->setup.signals; own++)
        *own = *own == index ? NO_QUEUE : *own == last ? index : *own;
}

/* Sorts the one queue of an ordered stream into a queue for each topic. */
static void split_by_topic(ReorderBuffer *buffer)
{
    if (buffer->queue_count == 0)
        return;
    Arrival *arrival = buffer->queues[0].first;
    close_queue(buffer, 0);
    buffer->count = 0;
    for (Arrival *next = NULL; arrival; arrival = next) {
        next = arrival->next;
        enqueue(buffer, arrival);
    }
}

static const TopicQueue *find_queue(const ReorderBuffer *buffer, size_t signal)
{
    return buffer->queue_of[signal] == NO_QUEUE ? NULL : &buffer->queues[buffer->queue_of[signal]];
}

/* The caller frees the result. */
static Arrival *dequeue(ReorderBuffer *buffer, const TopicQueue *queue)
{
    size_t index = (size_t)(queue - buffer->queues);
    Arrival *arrival = queue->first;
    buffer->queues[index].first = arrival->next;
    buffer->count--;
    if (!arrival->next)
        close_queue(buffer, index);
    return arrival;
}

ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress)
{
    ReorderBuffer *buffer = allocate(1, sizeof *buffer);
    *buffer = (ReorderBuffer){.setup = *setup,
                              .progress = progress,
                              .queues = allocate(setup->signals + 1, sizeof(TopicQueue)),
                              .queue_of = allocate(setup->signals + 1, sizeof(size_t)),
                              .is_given_up = allocate(setup->signals, sizeof(bool))};
    for (size_t k = 0; k <= setup->signals; k++)
        buffer->queue_of[k] = NO_QUEUE;
    return buffer;
}

void reorder_buffer_destroy(ReorderBuffer *buffer)
{
    if (!buffer)
        return;
    while (buffer->queue_count > 0)
        free(dequeue(buffer, buffer->queues));
    free(buffer->queues);
    free(buffer->queue_of);
    free(buffer->is_given_up);
    free(buffer);
}

static double time_of(const ReorderBuffer *buffer, const Arrival *arrival)
{
    return timebase_seconds(&buffer->progress->base, arrival->sample.timestamp);
}

static const Cursor *cursor_of(const ReorderBuffer *buffer, const Arrival *arrival)
{
    return cursors_of_sample(buffer->progress->cursors, &arrival->sample);
}

/* Changes get special treatment only in a stream that also has periodic signals. */
static bool is_change(const ReorderBuffer *buffer, const Arrival *arrival)
{
    return buffer->progress->has_changes && buffer->progress->has_periodic &&
           cursors_is_change(buffer->progress->cursors, &arrival->sample);
}

/* Whether to stop waiting for later samples that would decide the queue's first. */
static bool has_stalled(const ReorderBuffer *buffer, const TopicQueue *queue, double now)
{
    double step = cursor_of(buffer, queue->first)->step;
    double timeout =
        fmin(fmax(TOPIC_GRACE, STEPS_IN_STALL * step), buffer->setup.stale_after / 2 + step);
    /* A lone step back may be a run's first sample, which can come long before the second. So it
     * waits longer, and without a timeout if it goes back to the run's start. */
    const Cursor *bound = progress_order_cursor(buffer->progress, &queue->first->sample);
    double time = time_of(buffer, queue->first);
    if (time < bound->time && time == time_of(buffer, queue->last))
        timeout = time <= bound->first ? DBL_MAX : fmax(timeout, buffer->setup.stale_after);
    return now - queue->last->at > timeout || buffer->count >= buffer->setup.capacity;
}

/* Whether a periodic sample that went back arrived before this sample, and is still buffered. */
static bool follows_step_back(const ReorderBuffer *buffer, const Arrival *arrival)
{
    for (const TopicQueue *queue = buffer->queues; queue < buffer->queues + buffer->queue_count;
         queue++) {
        if (queue->first->serial < arrival->serial && !is_change(buffer, queue->first) &&
            time_of(buffer, queue->first) < cursor_of(buffer, queue->first)->time)
            return true;
    }
    return false;
}

/* Classifies a change without a label in an unordered stream. A topic of changes sends too little
 * to show that a run has begun, so only the periodic topics can show that. */
static TimestampClass classify_change(const ReorderBuffer *buffer, const Arrival *change,
                                      double now)
{
    const Cursor *front = cursors_front(buffer->progress->cursors),
                 *own = cursor_of(buffer, change);
    double time = time_of(buffer, change);
    bool is_within_grace = now - change->at <= TOPIC_GRACE;
    /* A change that is nearer to the run's start than to its end may belong to the next run. */
    if (time - front->first < front->time - time) {
        bool is_behind = time <= own->time || time < buffer->progress->watermark;
        bool may_yet_restart =
            buffer->active_time - change->active_time <= 2 * TOPIC_GRACE && !isinf(now);
        if (follows_step_back(buffer, change) || (is_behind && may_yet_restart))
            return TIMESTAMP_UNDECIDED;
    }
    if (time < own->time)
        return TIMESTAMP_LATE;
    return timestamp_classify(buffer->progress, change, !is_within_grace);
}

static TimestampClass classify_first(const ReorderBuffer *buffer, const TopicQueue *queue,
                                     double now)
{
    const StreamProgress *progress = buffer->progress;
    if (!progress->is_ordered && progress->runs > 0 && !queue->first->sample.run &&
        is_change(buffer, queue->first))
        return classify_change(buffer, queue->first, now);
    TimestampClass kind =
        timestamp_classify(progress, queue->first, has_stalled(buffer, queue, now));
    /* The monitor may have started while a trailing topic was still in the run before. That topic
     * has sent nothing in this run, and its latest sample shows that it has now got here. */
    bool is_catching_up = kind == TIMESTAMP_BEGINS_RUN && !progress->is_ordered &&
                          progress->runs > 0 && queue->first->sample.run &&
                          isnan(cursor_of(buffer, queue->first)->time) &&
                          progress_has_label(progress, &queue->last->sample);
    return is_catching_up ? TIMESTAMP_LATE : kind;
}

/* Whether the signal's next buffered sample belongs to a new run. */
static bool has_left_the_run(const ReorderBuffer *buffer, size_t signal, const Arrival *opener,
                             double now)
{
    const TopicQueue *queue = find_queue(buffer, signal);
    if (!queue)
        return false;
    const RunLabel *label = queue->first->sample.run;
    if (label && opener->sample.run && run_label_equals(label, opener->sample.run))
        return true;
    return !isnan(cursor_of(buffer, queue->first)->time) &&
           classify_first(buffer, queue, now) == TIMESTAMP_BEGINS_RUN;
}

/* Whether a periodic signal may still send samples of the old run. `waited` is the active time
 * since `opener`, the first sample of the new run, arrived. */
static bool is_trailing(const ReorderBuffer *buffer, size_t signal, const Arrival *opener,
                        double waited, double now)
{
    if (buffer->setup.on_change[signal] || has_left_the_run(buffer, signal, opener, now))
        return false;
    const Cursor *cursor = cursors_of_signal(buffer->progress->cursors, signal);
    /* A signal that has missed a whole run must not delay every later run too. */
    if (buffer->is_given_up[signal] && isnan(cursor->time))
        return false;
    double timeout = buffer->setup.stale_after;
    bool is_still_sending = now - fmax(cursor->advanced_at, buffer->resumed_at) <= timeout / 2;
    return waited <= (is_still_sending ? timeout : timeout / 2);
}

/* The old run stays open until the topics that trail have finished it, or have timed out. */
static bool may_begin_run(ReorderBuffer *buffer, const Arrival *opener, double now)
{
    const StreamProgress *progress = buffer->progress;
    if (progress->is_ordered || progress->runs == 0)
        return true;
    /* Only active time counts, since no topic falls behind while the whole stream is silent. */
    double waited = buffer->active_time - opener->active_time;
    if (isinf(now) || buffer->count >= buffer->setup.capacity)
        waited = INFINITY;
    /* A change with the old run's label may still be on its way, and nothing would show that. */
    if (opener->sample.run && progress->has_changes &&
        now - opener->at <= fmin(TOPIC_GRACE, buffer->setup.stale_after / 2))
        return false;
    for (size_t k = 0; k < buffer->setup.signals; k++) {
        if (is_trailing(buffer, k, opener, waited, now))
            return false;
    }
    for (size_t k = 0; k < buffer->setup.signals; k++)
        buffer->is_given_up[k] = !find_queue(buffer, k);
    return true;
}

/* Whether an accepted sample shows that its signals trail the others. A sample whose seq shows that
 * it was overtaken on its way says nothing about the sender. */
static bool shows_trailing_topic(const ReorderBuffer *buffer, const Arrival *arrival)
{
    const Sample *sample = &arrival->sample;
    const Cursor *front = cursors_front(buffer->progress->cursors);
    bool was_overtaken = cursor_trusts_seq(front, sample) && sample->seq < front->seq;
    return !sample->is_complete && !was_overtaken && time_of(buffer, arrival) < front->time;
}

static void release(ReorderBuffer *buffer, const Arrival *arrival, TimestampClass kind)
{
    if (kind == TIMESTAMP_ACCEPTED && buffer->progress->is_ordered &&
        shows_trailing_topic(buffer, arrival)) {
        buffer->progress->is_ordered = false;
        split_by_topic(buffer);
    }
    buffer->setup.release(buffer->setup.context, arrival, kind);
}

/* The queue whose first sample arrived earliest among those that can be classified, or null. A
 * sample that begins a run goes last, so that the other topics can finish the old run. */
static const TopicQueue *next_to_release(ReorderBuffer *buffer, double now, TimestampClass *kind)
{
    const TopicQueue *next = NULL, *opener = NULL;
    for (const TopicQueue *queue = buffer->queues; queue < buffer->queues + buffer->queue_count;
         queue++) {
        if (next && next->first->serial < queue->first->serial)
            continue;
        TimestampClass own = classify_first(buffer, queue, now);
        if (own == TIMESTAMP_BEGINS_RUN) {
            opener = opener && opener->first->serial < queue->first->serial ? opener : queue;
        } else if (own != TIMESTAMP_UNDECIDED) {
            next = queue;
            *kind = own;
        }
    }
    if (next || !opener || !may_begin_run(buffer, opener->first, now))
        return next;
    *kind = TIMESTAMP_BEGINS_RUN;
    return opener;
}

void reorder_buffer_tick(ReorderBuffer *buffer, double now)
{
    TimestampClass kind = TIMESTAMP_UNDECIDED;
    for (const TopicQueue *queue = NULL; (queue = next_to_release(buffer, now, &kind)) != NULL;) {
        Arrival *arrival = dequeue(buffer, queue);
        release(buffer, arrival, kind);
        free(arrival);
    }
}

static void count_active_time(ReorderBuffer *buffer, double now)
{
    double max_pause =
        fmax(TOPIC_GRACE, STEPS_IN_STALL * cursors_front(buffer->progress->cursors)->step);
    if (now - buffer->received_at > max_pause)
        buffer->resumed_at = now;
    buffer->active_time += fmin(fmax(0, now - buffer->received_at), max_pause);
    buffer->received_at = now;
}

void reorder_buffer_take(ReorderBuffer *buffer, Arrival arrival)
{
    double now = arrival.at;
    if (!buffer->progress->is_ordered)
        count_active_time(buffer, now);
    arrival.active_time = buffer->active_time;
    arrival.next = NULL;
    /* A sample that can be classified at once, with no other before it, need not be copied. */
    if (buffer->count == 0 && !is_change(buffer, &arrival)) {
        TimestampClass kind = timestamp_classify(buffer->progress, &arrival, false);
        if (kind != TIMESTAMP_UNDECIDED && kind != TIMESTAMP_BEGINS_RUN) {
            release(buffer, &arrival, kind);
            return;
        }
    }
    if (!enqueue_copy(buffer, &arrival))
        release(buffer, &arrival, TIMESTAMP_WILD);
    reorder_buffer_tick(buffer, now);
}

bool reorder_buffer_has_change(const ReorderBuffer *buffer)
{
    for (size_t k = 0; buffer->count > 0 && k < buffer->setup.signals; k++) {
        const TopicQueue *queue = find_queue(buffer, k);
        if (buffer->setup.on_change[k] && queue &&
            progress_has_label(buffer->progress, &queue->first->sample) &&
            !follows_step_back(buffer, queue->first))
            return true;
    }
    return false;
}

const Arrival *reorder_buffer_next_of(const ReorderBuffer *buffer, const Arrival *released,
                                      size_t signal)
{
    bool is_ordered = buffer->progress->is_ordered;
    if (released && (is_ordered || !is_absent(released->sample.values[signal])))
        return released;
    const TopicQueue *queue =
        is_ordered && buffer->count > 0 ? buffer->queues : find_queue(buffer, signal);
    return queue ? queue->first : NULL;
}

bool reorder_buffer_has_stalled_jump(const ReorderBuffer *buffer, size_t signal, double now)
{
    const TopicQueue *queue = find_queue(buffer, signal);
    return queue && progress_has_label(buffer->progress, &queue->first->sample) &&
           has_stalled(buffer, queue, now) &&
           time_of(buffer, queue->first) - cursor_of(buffer, queue->first)->time > FAR_APART;
}

bool reorder_buffer_is_empty(const ReorderBuffer *buffer)
{
    return buffer->count == 0;
}

double reorder_buffer_waiting_since(const ReorderBuffer *buffer)
{
    double since = NAN;
    for (const TopicQueue *queue = buffer->queues; queue < buffer->queues + buffer->queue_count;
         queue++)
        since = fmin(since, queue->first->at);
    return since;
}
