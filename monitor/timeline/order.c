#include "order.h"

#include "adapters/base/memory.h"
#include "waiting.h"

/* A stream has stalled once so many of its samples should have come. */
static const double STEPS_IN_STALL = 3;

struct Order {
    OrderSetup setup;
    Standing *standing;
    Waiting *waiting;
    uint64_t serial;
    double heard_at, resumed_at; /* the last sample, and the first after a silence */
    double busy;                 /* the seconds for which samples have been coming */
    bool *is_given_up; /* for each signal: a run has begun without it, and it has not come since */
};

Order *order_create(const OrderSetup *setup, Standing *standing)
{
    Order *order = allocate(1, sizeof *order);
    *order = (Order){.setup = *setup,
                     .standing = standing,
                     .waiting = waiting_create(setup->signals, standing->is_ordered),
                     .is_given_up = allocate(setup->signals, sizeof(bool))};
    return order;
}

void order_destroy(Order *order)
{
    waiting_destroy(order->waiting);
    free(order->is_given_up);
    free(order);
}

static double time_of(const Order *order, const Arrival *arrival)
{
    return timebase_seconds(&order->standing->base, arrival->sample.stamp);
}

static const Cursor *cursor_of(const Order *order, const Arrival *arrival)
{
    return cursors_of_sample(order->standing->cursors, &arrival->sample);
}

static bool is_change(const Order *order, const Arrival *arrival)
{
    return order->standing->has_changes && order->standing->has_periodic &&
           cursors_only_change(order->standing->cursors, &arrival->sample);
}

static bool has_stalled(const Order *order, const Queue *queue, double now)
{
    double step = cursor_of(order, queue->first)->step;
    double patience = fmin(fmax(GRACE, STEPS_IN_STALL * step), order->setup.stale_after / 2 + step);
    /* A run's first sample may come long before its second, and is not dropped for that. */
    const Cursor *bound = doubt_bound(order->standing, &queue->first->sample);
    double time = time_of(order, queue->first);
    if (time < bound->time && time == time_of(order, queue->last))
        patience = time <= bound->first ? DBL_MAX : fmax(patience, order->setup.stale_after);
    return now - queue->last->at > patience || waiting_count(order->waiting) >= order->setup.buffer;
}

/* Whether a periodic signal had gone back before this sample came. */
static bool follows_a_turn(const Order *order, const Arrival *arrival)
{
    size_t count = 0;
    const Queue *queues = waiting_queues(order->waiting, &count);
    for (const Queue *queue = queues; queue < queues + count; queue++) {
        if (queue->first->serial < arrival->serial && !is_change(order, queue->first) &&
            time_of(order, queue->first) < cursor_of(order, queue->first)->time)
            return true;
    }
    return false;
}

/* A topic that speaks only on change cannot show that a run has begun; the others do. */
static Fate settle_change(const Order *order, const Arrival *change, double now)
{
    const Cursor *front = cursors_front(order->standing->cursors), *own = cursor_of(order, change);
    double time = time_of(order, change);
    bool is_patient = now - change->at <= GRACE;
    if (time - front->first < front->time - time) {
        bool is_behind = time <= own->time || time < order->standing->settled;
        bool may_yet_turn = order->busy - change->busy <= 2 * GRACE && !isinf(now);
        if (follows_a_turn(order, change) || (is_behind && may_yet_turn))
            return FATE_IN_DOUBT;
    }
    if (time < own->time)
        return FATE_LATE;
    return doubt_settle(order->standing, change, !is_patient);
}

static Fate settle(const Order *order, const Queue *queue, double now)
{
    const Standing *standing = order->standing;
    if (!standing->is_ordered && standing->runs > 0 && !queue->first->sample.run &&
        is_change(order, queue->first))
        return settle_change(order, queue->first, now);
    Fate fate = doubt_settle(standing, queue->first, has_stalled(order, queue, now));
    /* A topic that trails, and was joined in the run before, only gets to this run later. */
    bool is_catching_up = fate == FATE_BEGINS_RUN && !standing->is_ordered && standing->runs > 0 &&
                          queue->first->sample.run && isnan(cursor_of(order, queue->first)->time) &&
                          doubt_has_label(standing, &queue->last->sample);
    return is_catching_up ? FATE_LATE : fate;
}

static bool has_left_the_run(const Order *order, size_t signal, const Arrival *opener, double now)
{
    const Queue *queue = waiting_queue_of(order->waiting, signal);
    if (!queue)
        return false;
    const RunLabel *label = queue->first->sample.run;
    if (label && opener->sample.run && run_label_equals(label, opener->sample.run))
        return true;
    return !isnan(cursor_of(order, queue->first)->time) &&
           settle(order, queue, now) == FATE_BEGINS_RUN;
}

/* The old run stays open for the topics that trail. */
static bool may_begin_run(Order *order, const Arrival *opener, double now)
{
    const Standing *standing = order->standing;
    if (standing->is_ordered || standing->runs == 0)
        return true;
    /* While the whole stream is silent, no topic trails. */
    double waited = order->busy - opener->busy, patience = order->setup.stale_after;
    if (isinf(now) || waiting_count(order->waiting) >= order->setup.buffer)
        waited = INFINITY;
    if (opener->sample.run && order->standing->has_changes &&
        now - opener->at <= fmin(GRACE, patience / 2))
        return false;
    for (size_t k = 0; k < order->setup.signals; k++) {
        if (order->setup.on_change[k] || has_left_the_run(order, k, opener, now))
            continue;
        const Cursor *cursor = cursors_of_signal(standing->cursors, k);
        if (order->is_given_up[k] && isnan(cursor->time))
            continue;
        bool is_coming = now - fmax(cursor->advanced_at, order->resumed_at) <= patience / 2;
        if (waited <= (is_coming ? patience : patience / 2))
            return false;
    }
    for (size_t k = 0; k < order->setup.signals; k++)
        order->is_given_up[k] = !waiting_queue_of(order->waiting, k);
    return true;
}

static void apply(Order *order, const Arrival *arrival, Fate fate)
{
    Standing *standing = order->standing;
    /* One that seq shows to have been overtaken on its way says nothing about the sender. */
    const Cursor *front = cursors_front(standing->cursors);
    if (fate == FATE_TAKEN && standing->is_ordered && !arrival->sample.is_complete &&
        !(cursor_trusts_seq(front, &arrival->sample) && arrival->sample.seq < front->seq) &&
        time_of(order, arrival) < front->time) {
        standing->is_ordered = false;
        waiting_split(order->waiting);
    }
    order->setup.apply(order->setup.context, arrival, fate);
}

/* Of the samples whose fate is known, the one that came first; a new run goes last. */
static const Queue *next_to_go(Order *order, double now, Fate *fate)
{
    size_t count = 0;
    const Queue *queues = waiting_queues(order->waiting, &count), *next = NULL, *opener = NULL;
    for (const Queue *queue = queues; queue < queues + count; queue++) {
        if (next && next->first->serial < queue->first->serial)
            continue;
        Fate own = settle(order, queue, now);
        if (own == FATE_BEGINS_RUN) {
            opener = opener && opener->first->serial < queue->first->serial ? opener : queue;
        } else if (own != FATE_IN_DOUBT) {
            next = queue;
            *fate = own;
        }
    }
    if (next || !opener || !may_begin_run(order, opener->first, now))
        return next;
    *fate = FATE_BEGINS_RUN;
    return opener;
}

void order_tend(Order *order, double now)
{
    Fate fate = FATE_IN_DOUBT;
    for (const Queue *queue = NULL; (queue = next_to_go(order, now, &fate)) != NULL;) {
        Arrival *arrival = waiting_take(order->waiting, queue);
        apply(order, arrival, fate);
        free(arrival);
    }
}

static void count_busy_time(Order *order, double now)
{
    double longest = fmax(GRACE, STEPS_IN_STALL * cursors_front(order->standing->cursors)->step);
    if (now - order->heard_at > longest)
        order->resumed_at = now;
    order->busy += fmin(fmax(0, now - order->heard_at), longest);
    order->heard_at = now;
}

void order_take(Order *order, const Sample *sample, double now)
{
    if (!order->standing->is_ordered)
        count_busy_time(order, now);
    Arrival arrival = {*sample, now, order->busy, order->serial++, NULL};
    if (waiting_count(order->waiting) == 0 && !is_change(order, &arrival)) {
        Fate fate = doubt_settle(order->standing, &arrival, false);
        if (fate != FATE_IN_DOUBT && fate != FATE_BEGINS_RUN) {
            apply(order, &arrival, fate);
            return;
        }
    }
    if (!waiting_add(order->waiting, &arrival))
        apply(order, &arrival, FATE_WILD);
    order_tend(order, now);
}

bool order_holds_change(const Order *order)
{
    for (size_t k = 0; waiting_count(order->waiting) > 0 && k < order->setup.signals; k++) {
        const Queue *queue = waiting_queue_of(order->waiting, k);
        if (order->setup.on_change[k] && queue &&
            doubt_has_label(order->standing, &queue->first->sample) &&
            !follows_a_turn(order, queue->first))
            return true;
    }
    return false;
}

const Sample *order_first_of(const Order *order, size_t signal)
{
    const Queue *queue = waiting_queue_of(order->waiting, signal);
    return queue ? &queue->first->sample : NULL;
}

bool order_is_empty(const Order *order)
{
    return waiting_count(order->waiting) == 0;
}

double order_waiting_since(const Order *order)
{
    size_t count = 0;
    const Queue *queues = waiting_queues(order->waiting, &count);
    double since = NAN;
    for (const Queue *queue = queues; queue < queues + count; queue++)
        since = fmin(since, queue->first->at);
    return since;
}
