#include "waiting.h"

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
    bool is_one_queue;
    TopicQueue *queues;
    size_t queue_count;
    size_t *places; /* of each signal's queue; the last is for samples with no signal */
};

TopicQueues *topic_queues_create(size_t signals, bool is_one_queue)
{
    TopicQueues *waiting = allocate(1, sizeof *waiting);
    *waiting = (TopicQueues){.signals = signals,
                             .is_one_queue = is_one_queue,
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
    size_t place = waiting->is_one_queue && waiting->queue_count > 0 ? 0 : NO_QUEUE, carried = 0;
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
    bool was_one_queue = waiting->is_one_queue;
    waiting->is_one_queue = false;
    if (!was_one_queue || waiting->queue_count == 0)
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
