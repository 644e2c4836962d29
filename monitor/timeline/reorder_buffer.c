#include "reorder_buffer.h"

#include "adapters/base/memory.h"

#define NO_QUEUE SIZE_MAX

/* An arrival, with all that its sample points to. */
typedef struct {
    Arrival arrival;
    RunLabel label;
    double values[];
} OwnedArrival;

struct TopicQueues {
    size_t signals, count;
    const StreamProgress *progress;
    TopicQueue *queues;
    size_t queue_count;
    size_t *queue_of; /* of each signal's queue; the last is for samples with no signal */
};

TopicQueues *topic_queues_create(const StreamProgress *progress)
{
    size_t signals = progress->signals;
    TopicQueues *topics = allocate(1, sizeof *topics);
    *topics = (TopicQueues){.signals = signals,
                            .progress = progress,
                            .queues = allocate(signals + 1, sizeof(TopicQueue)),
                            .queue_of = allocate(signals + 1, sizeof(size_t))};
    for (size_t k = 0; k <= signals; k++)
        topics->queue_of[k] = NO_QUEUE;
    return topics;
}

void topic_queues_destroy(TopicQueues *topics)
{
    while (topics->queue_count > 0)
        free(topic_queues_take(topics, topics->queues));
    free(topics->queues);
    free(topics->queue_of);
    free(topics);
}

static void enqueue(TopicQueues *topics, Arrival *arrival)
{
    const double *values = arrival->sample.values;
    size_t index = topics->progress->is_ordered && topics->queue_count > 0 ? 0 : NO_QUEUE,
           carried = 0;
    for (size_t k = 0; k < topics->signals; k++) {
        carried += !is_absent(values[k]);
        index = index == NO_QUEUE && !is_absent(values[k]) ? topics->queue_of[k] : index;
    }
    if (carried == 0 && index == NO_QUEUE)
        index = topics->queue_of[topics->signals];
    if (index == NO_QUEUE) {
        index = topics->queue_count++;
        topics->queues[index].first = arrival;
    } else {
        topics->queues[index].last->next = arrival;
    }
    topics->queues[index].last = arrival;
    arrival->next = NULL;
    topics->count++;
    for (size_t k = 0; k <= topics->signals; k++) {
        bool is_carried = k < topics->signals ? !is_absent(values[k]) : carried == 0;
        if (is_carried && topics->queue_of[k] == NO_QUEUE)
            topics->queue_of[k] = index;
    }
}

bool topic_queues_add(TopicQueues *topics, const Arrival *arrival)
{
    size_t size = topics->signals * sizeof(double);
    OwnedArrival *copy = malloc(sizeof *copy + size);
    if (!copy)
        return false;
    copy->arrival = *arrival;
    copy->arrival.sample.values = memcpy(copy->values, arrival->sample.values, size);
    if (arrival->sample.run)
        copy->arrival.sample.run = memcpy(&copy->label, arrival->sample.run, sizeof copy->label);
    enqueue(topics, &copy->arrival);
    return true;
}

static void close_queue(TopicQueues *topics, size_t index)
{
    size_t last = --topics->queue_count;
    topics->queues[index] = topics->queues[last];
    for (size_t *own = topics->queue_of; own <= topics->queue_of + topics->signals; own++)
        *own = *own == index ? NO_QUEUE : *own == last ? index : *own;
}

void topic_queues_split(TopicQueues *topics)
{
    if (topics->queue_count == 0)
        return;
    Arrival *arrival = topics->queues[0].first;
    close_queue(topics, 0);
    topics->count = 0;
    for (Arrival *next = NULL; arrival; arrival = next) {
        next = arrival->next;
        enqueue(topics, arrival);
    }
}

size_t topic_queues_count(const TopicQueues *topics)
{
    return topics->count;
}

const TopicQueue *topic_queues_all(const TopicQueues *topics, size_t *count)
{
    *count = topics->queue_count;
    return topics->queues;
}

const TopicQueue *topic_queues_find(const TopicQueues *topics, size_t signal)
{
    return topics->queue_of[signal] == NO_QUEUE ? NULL : &topics->queues[topics->queue_of[signal]];
}

Arrival *topic_queues_take(TopicQueues *topics, const TopicQueue *queue)
{
    size_t index = (size_t)(queue - topics->queues);
    Arrival *arrival = queue->first;
    topics->queues[index].first = arrival->next;
    topics->count--;
    if (!arrival->next)
        close_queue(topics, index);
    return arrival;
}

/* A stream has stalled once so many of its samples should have come. */
static const double STEPS_IN_STALL = 3;

struct ReorderBuffer {
    ReorderBufferSetup setup;
    StreamProgress *progress;
    TopicQueues *topics;
    uint64_t serial;
    double received_at, resumed_at; /* the last sample, and the first after a silence */
    double active_time;             /* the seconds for which samples have been coming */
    bool *is_given_up; /* for each signal: a run has begun without it, and it has not come since */
};

ReorderBuffer *reorder_buffer_create(const ReorderBufferSetup *setup, StreamProgress *progress)
{
    ReorderBuffer *buffer = allocate(1, sizeof *buffer);
    *buffer = (ReorderBuffer){.setup = *setup,
                              .progress = progress,
                              .topics = topic_queues_create(progress),
                              .is_given_up = allocate(setup->signals, sizeof(bool))};
    return buffer;
}

void reorder_buffer_destroy(ReorderBuffer *buffer)
{
    topic_queues_destroy(buffer->topics);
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

static bool is_change(const ReorderBuffer *buffer, const Arrival *arrival)
{
    return buffer->progress->has_changes && buffer->progress->has_periodic &&
           cursors_is_change(buffer->progress->cursors, &arrival->sample);
}

static bool has_stalled(const ReorderBuffer *buffer, const TopicQueue *queue, double now)
{
    double step = cursor_of(buffer, queue->first)->step;
    double timeout =
        fmin(fmax(TOPIC_GRACE, STEPS_IN_STALL * step), buffer->setup.stale_after / 2 + step);
    /* A run's first sample may come long before its second, and is not dropped for that. */
    const Cursor *bound = progress_order_cursor(buffer->progress, &queue->first->sample);
    double time = time_of(buffer, queue->first);
    if (time < bound->time && time == time_of(buffer, queue->last))
        timeout = time <= bound->first ? DBL_MAX : fmax(timeout, buffer->setup.stale_after);
    return now - queue->last->at > timeout ||
           topic_queues_count(buffer->topics) >= buffer->setup.capacity;
}

/* Whether a periodic signal had gone back before this sample came. */
static bool follows_step_back(const ReorderBuffer *buffer, const Arrival *arrival)
{
    size_t count = 0;
    const TopicQueue *queues = topic_queues_all(buffer->topics, &count);
    for (const TopicQueue *queue = queues; queue < queues + count; queue++) {
        if (queue->first->serial < arrival->serial && !is_change(buffer, queue->first) &&
            time_of(buffer, queue->first) < cursor_of(buffer, queue->first)->time)
            return true;
    }
    return false;
}

/* A topic that speaks only on change cannot show that a run has begun; the others do. */
static TimestampClass classify_change(const ReorderBuffer *buffer, const Arrival *change,
                                      double now)
{
    const Cursor *front = cursors_front(buffer->progress->cursors),
                 *own = cursor_of(buffer, change);
    double time = time_of(buffer, change);
    bool is_within_grace = now - change->at <= TOPIC_GRACE;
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
    /* A topic that trails, and was joined in the run before, only gets to this run later. */
    bool is_catching_up = kind == TIMESTAMP_BEGINS_RUN && !progress->is_ordered &&
                          progress->runs > 0 && queue->first->sample.run &&
                          isnan(cursor_of(buffer, queue->first)->time) &&
                          progress_has_label(progress, &queue->last->sample);
    return is_catching_up ? TIMESTAMP_LATE : kind;
}

static bool has_left_the_run(const ReorderBuffer *buffer, size_t signal, const Arrival *opener,
                             double now)
{
    const TopicQueue *queue = topic_queues_find(buffer->topics, signal);
    if (!queue)
        return false;
    const RunLabel *label = queue->first->sample.run;
    if (label && opener->sample.run && run_label_equals(label, opener->sample.run))
        return true;
    return !isnan(cursor_of(buffer, queue->first)->time) &&
           classify_first(buffer, queue, now) == TIMESTAMP_BEGINS_RUN;
}

/* The old run stays open for the topics that trail. */
static bool may_begin_run(ReorderBuffer *buffer, const Arrival *opener, double now)
{
    const StreamProgress *progress = buffer->progress;
    if (progress->is_ordered || progress->runs == 0)
        return true;
    /* While the whole stream is silent, no topic trails. */
    double waited = buffer->active_time - opener->active_time, timeout = buffer->setup.stale_after;
    if (isinf(now) || topic_queues_count(buffer->topics) >= buffer->setup.capacity)
        waited = INFINITY;
    if (opener->sample.run && buffer->progress->has_changes &&
        now - opener->at <= fmin(TOPIC_GRACE, timeout / 2))
        return false;
    for (size_t k = 0; k < buffer->setup.signals; k++) {
        if (buffer->setup.on_change[k] || has_left_the_run(buffer, k, opener, now))
            continue;
        const Cursor *cursor = cursors_of_signal(progress->cursors, k);
        if (buffer->is_given_up[k] && isnan(cursor->time))
            continue;
        bool is_still_sending = now - fmax(cursor->advanced_at, buffer->resumed_at) <= timeout / 2;
        if (waited <= (is_still_sending ? timeout : timeout / 2))
            return false;
    }
    for (size_t k = 0; k < buffer->setup.signals; k++)
        buffer->is_given_up[k] = !topic_queues_find(buffer->topics, k);
    return true;
}

static void release(ReorderBuffer *buffer, const Arrival *arrival, TimestampClass kind)
{
    StreamProgress *progress = buffer->progress;
    /* One that seq shows to have been overtaken on its way says nothing about the sender. */
    const Cursor *front = cursors_front(progress->cursors);
    if (kind == TIMESTAMP_ACCEPTED && progress->is_ordered && !arrival->sample.is_complete &&
        !(cursor_trusts_seq(front, &arrival->sample) && arrival->sample.seq < front->seq) &&
        time_of(buffer, arrival) < front->time) {
        progress->is_ordered = false;
        topic_queues_split(buffer->topics);
    }
    buffer->setup.release(buffer->setup.context, arrival, kind);
}

/* Of the samples whose fate is known, the one that came first; a new run goes last. */
static const TopicQueue *next_to_release(ReorderBuffer *buffer, double now, TimestampClass *kind)
{
    size_t count = 0;
    const TopicQueue *queues = topic_queues_all(buffer->topics, &count), *next = NULL,
                     *opener = NULL;
    for (const TopicQueue *queue = queues; queue < queues + count; queue++) {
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
        Arrival *arrival = topic_queues_take(buffer->topics, queue);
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

void reorder_buffer_take(ReorderBuffer *buffer, const Sample *sample, double now)
{
    if (!buffer->progress->is_ordered)
        count_active_time(buffer, now);
    Arrival arrival = {*sample, now, buffer->active_time, buffer->serial++, NULL};
    if (topic_queues_count(buffer->topics) == 0 && !is_change(buffer, &arrival)) {
        TimestampClass kind = timestamp_classify(buffer->progress, &arrival, false);
        if (kind != TIMESTAMP_UNDECIDED && kind != TIMESTAMP_BEGINS_RUN) {
            release(buffer, &arrival, kind);
            return;
        }
    }
    if (!topic_queues_add(buffer->topics, &arrival))
        release(buffer, &arrival, TIMESTAMP_WILD);
    reorder_buffer_tick(buffer, now);
}

bool reorder_buffer_has_change(const ReorderBuffer *buffer)
{
    for (size_t k = 0; topic_queues_count(buffer->topics) > 0 && k < buffer->setup.signals; k++) {
        const TopicQueue *queue = topic_queues_find(buffer->topics, k);
        if (buffer->setup.on_change[k] && queue &&
            progress_has_label(buffer->progress, &queue->first->sample) &&
            !follows_step_back(buffer, queue->first))
            return true;
    }
    return false;
}

const Sample *reorder_buffer_first_of(const ReorderBuffer *buffer, size_t signal)
{
    const TopicQueue *queue = topic_queues_find(buffer->topics, signal);
    return queue ? &queue->first->sample : NULL;
}

bool reorder_buffer_is_empty(const ReorderBuffer *buffer)
{
    return topic_queues_count(buffer->topics) == 0;
}

double reorder_buffer_waiting_since(const ReorderBuffer *buffer)
{
    size_t count = 0;
    const TopicQueue *queues = topic_queues_all(buffer->topics, &count);
    double since = NAN;
    for (const TopicQueue *queue = queues; queue < queues + count; queue++)
        since = fmin(since, queue->first->at);
    return since;
}
