#include "dispatch.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"

enum { BATCH = 256, MAX_UNPUBLISHED = 1000, NO_PARTITION = MAX_PARTITIONS, EVERY_PARTITION };

/* How long a new partition waits for others with which to share a consumer. */
static const double GATHER_SECONDS = 0.1;

/* A partition is current while it is behind by at most `stale_after`, clamped to these seconds. */
static const double MIN_DELAY = 0.25, MAX_DELAY = 2;

/* How long the trouble is shown after a message has revealed a wrong mapping. */
static const double MISMAPPING_SECONDS = 10;

typedef struct StreamReader StreamReader;

typedef struct {
    PartitionState *state; /* null if the partition is not this member's */
    const EventLog *log;
    StreamReader *reader; /* null until the partition is given a consumer */
    double added_at;
} PartitionSlot;

/* A consumer, and the partitions that it feeds. */
struct StreamReader {
    Consumer *consumer;
    size_t partition; /* the one that the consumer reads, or ALL_PARTITIONS */
    PartitionSlot **slots;
    size_t count;
    double step; /* of the last message, by partition_state_step_of */
    StreamReader *next;
};

struct Dispatch {
    ConsumerSetup setup;
    const Config *config;
    const Fleet *whole_fleet;
    PartitionSlot *slots; /* one for each partition */
    StreamReader *readers, *next_reader;
    double marker_due, mismapped_at;
    size_t largest_size; /* of the payloads since dispatch_take_largest_size */
};

Dispatch *dispatch_create(const ConsumerSetup *setup, const Fleet *whole_fleet)
{
    const Config *config = setup->servers->config;
    Dispatch dispatch = {*setup, config, whole_fleet,
                         allocate(config->cluster.partitions, sizeof(PartitionSlot)),
                         .mismapped_at = NAN};
    return duplicate(&dispatch, 1, sizeof dispatch);
}

static void drop_reader(Dispatch *dispatch, StreamReader **link)
{
    StreamReader *reader = *link;
    *link = reader->next;
    dispatch->next_reader = NULL;
    consumer_close(reader->consumer);
    free(reader->slots);
    free(reader);
}

void dispatch_destroy(Dispatch *dispatch)
{
    if (!dispatch)
        return;
    while (dispatch->readers)
        drop_reader(dispatch, &dispatch->readers);
    free(dispatch->slots);
    free(dispatch);
}

static StreamReader *add_reader(Dispatch *dispatch, size_t partition, uint64_t after_seq)
{
    StreamReader reader = {consumer_open(&dispatch->setup, partition, after_seq), partition,
                           .step = NAN, .next = dispatch->readers};
    return dispatch->readers = duplicate(&reader, 1, sizeof reader);
}

static void move_slot(PartitionSlot *slot, StreamReader *reader)
{
    for (size_t k = 0; slot->reader && k < slot->reader->count; k++) {
        if (slot->reader->slots[k] == slot)
            slot->reader->slots[k] = slot->reader->slots[--slot->reader->count];
    }
    slot->reader = reader;
    if (!reader)
        return;
    reader->slots = reallocate(reader->slots, reader->count + 1, sizeof(PartitionSlot *));
    reader->slots[reader->count++] = slot;
}

void dispatch_add(Dispatch *dispatch, PartitionState *state, const EventLog *log)
{
    PartitionSlot *slot = &dispatch->slots[log->partition];
    *slot = (PartitionSlot){state, log, NULL, clock_now()};
    if (dispatch->config->cluster.is_mapped)
        move_slot(slot, add_reader(dispatch, log->partition, partition_state_last_seq(state)));
}

void dispatch_remove(Dispatch *dispatch, size_t partition)
{
    move_slot(&dispatch->slots[partition], NULL);
    dispatch->slots[partition].state = NULL;
}

/* The partition and the rig that a message is for, on each side. */
typedef struct {
    size_t partitions[2]; /* or NO_PARTITION; EVERY_PARTITION for a topic without a rig */
    Text rigs[2];
} Recipients;

static Recipients find_recipients(const Config *config, Text topic)
{
    Recipients found = {.partitions = {NO_PARTITION, NO_PARTITION}};
    for (SkoroSide side = 0; side < 2 && topic.data; side++) {
        TopicParts parts = {0};
        if (config->streams[side].file ||
            !stream_takes_topic(&config->streams[side], topic, &parts))
            continue;
        found.rigs[side] = parts.rig;
        found.partitions[side] = parts.rig.data ? partition_of(config, parts.rig) : EVERY_PARTITION;
    }
    return found;
}

static void deliver_to_slot(const PartitionSlot *slot, const StoredMessage *stored,
                            const Recipients *recipients)
{
    bool sides[2];
    Text rig = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        size_t partition = recipients->partitions[side];
        sides[side] = partition == slot->log->partition || partition == EVERY_PARTITION;
        rig = partition == slot->log->partition ? recipients->rigs[side] : rig;
    }
    if (stored->lost_before > partition_state_last_seq(slot->state) + 1)
        partition_state_lose_before(slot->state,
                                    (StreamPosition){stored->lost_before, stored->position.time});
    if (sides[0] || sides[1])
        partition_state_take(slot->state, stored->position, &stored->message, sides, rig);
    else
        partition_state_skip(slot->state, stored->position);
}

/* A message usually goes only to its own partition. All partitions get the first message of a step,
 * which advances their clocks, the first after a loss, and those of a shared stream. */
static void deliver(Dispatch *dispatch, StreamReader *reader, const StoredMessage *stored,
                    double now)
{
    Recipients recipients = find_recipients(dispatch->config, stored->message.topic);
    const size_t *partitions = recipients.partitions;
    double step = partition_state_step_of(dispatch->config, stored->position.time);
    bool is_for_all = step != reader->step || stored->lost_before > 0 ||
                      partitions[0] == EVERY_PARTITION || partitions[1] == EVERY_PARTITION;
    reader->step = step;
    if (stored->message.payload.size > dispatch->largest_size)
        dispatch->largest_size = stored->message.payload.size;
    for (size_t k = 0; is_for_all && k < reader->count; k++)
        deliver_to_slot(reader->slots[k], stored, &recipients);
    for (SkoroSide side = 0; side < 2; side++) {
        const PartitionSlot *slot =
            partitions[side] < NO_PARTITION ? &dispatch->slots[partitions[side]] : NULL;
        if (slot && slot->reader == reader)
            deliver_to_slot(slot, stored, &recipients);
        else if (slot && reader->partition != ALL_PARTITIONS)
            dispatch->mismapped_at = now;
    }
}

static bool is_held_back(const StreamReader *reader)
{
    for (size_t k = 0; k < reader->count; k++) {
        const EventLog *log = reader->slots[k]->log;
        if (log->count - log->published >= MAX_UNPUBLISHED)
            return true;
    }
    return reader->count == 0;
}

/* Takes at most `*left` messages, and counts them off. Returns true if more may be waiting. */
static bool drain_reader(Dispatch *dispatch, StreamReader *reader, double now, size_t *left)
{
    if (reader->count > 0)
        consumer_tick(reader->consumer, now);
    if (is_held_back(reader))
        return false;
    for (StoredMessage stored; *left > 0 && !fleet_is_behind(dispatch->whole_fleet); --*left) {
        if (!consumer_take(reader->consumer, now, &stored))
            return false;
        deliver(dispatch, reader, &stored, now);
    }
    return true;
}

/* Each turn begins after the reader at which the previous turn ended, so that none starves. */
bool dispatch_turn(Dispatch *dispatch, double now)
{
    StreamReader *first = dispatch->next_reader ? dispatch->next_reader : dispatch->readers;
    size_t left = BATCH;
    for (StreamReader *reader = first; reader;) {
        StreamReader *next = reader->next ? reader->next : dispatch->readers;
        if (drain_reader(dispatch, reader, now, &left)) {
            dispatch->next_reader = next;
            return true;
        }
        reader = next == first ? NULL : next;
    }
    return false;
}

static void attach_new_slots(Dispatch *dispatch, bool expects_more, double now)
{
    PartitionSlot *end = dispatch->slots + dispatch->config->cluster.partitions;
    uint64_t after_seq = UINT64_MAX;
    bool is_due = !expects_more;
    for (const PartitionSlot *slot = dispatch->slots; slot < end; slot++) {
        if (!slot->state || slot->reader)
            continue;
        after_seq = partition_state_last_seq(slot->state) < after_seq
                        ? partition_state_last_seq(slot->state)
                        : after_seq;
        is_due |= now - slot->added_at > GATHER_SECONDS;
    }
    if (after_seq == UINT64_MAX || !is_due)
        return;
    StreamReader *reader = add_reader(dispatch, ALL_PARTITIONS, after_seq);
    for (PartitionSlot *slot = dispatch->slots; slot < end; slot++) {
        if (slot->state && !slot->reader)
            move_slot(slot, reader);
    }
}

/* Moves the partitions of `ahead` to a reader that is less than a step behind it. A partition may
 * always go back, since it ignores the messages that it has already had. */
static void merge_readers(const Dispatch *dispatch, StreamReader *ahead)
{
    double step = stream_clock_marker_interval(dispatch->config);
    StreamPosition front = consumer_position(ahead->consumer);
    for (StreamReader *reader = dispatch->readers; reader; reader = reader->next) {
        StreamPosition position = consumer_position(reader->consumer);
        while (reader != ahead && reader->count > 0 && ahead->count > 0 &&
               position.seq <= front.seq && position.time >= front.time - step)
            move_slot(ahead->slots[0], reader);
    }
}

static void send_markers(Dispatch *dispatch, double now)
{
    if (now < dispatch->marker_due)
        return;
    dispatch->marker_due =
        fmax(dispatch->marker_due + stream_clock_marker_interval(dispatch->config), now);
    if (dispatch->config->cluster.is_mapped)
        nats_client_publish(dispatch->setup.servers->data.client,
                            probe_subject(dispatch->config).text, text_of(""));
    else
        consumer_send_marker(&dispatch->setup, ALL_PARTITIONS, now);
    for (const StreamReader *reader = dispatch->readers; reader; reader = reader->next) {
        if (reader->partition != ALL_PARTITIONS)
            consumer_send_marker(&dispatch->setup, reader->partition, now);
    }
}

void dispatch_tick(Dispatch *dispatch, bool expects_more, double now)
{
    attach_new_slots(dispatch, expects_more, now);
    send_markers(dispatch, now);
    for (StreamReader **link = &dispatch->readers; *link;) {
        if ((*link)->partition == ALL_PARTITIONS)
            merge_readers(dispatch, *link);
        if ((*link)->count == 0 && consumer_prepare_close((*link)->consumer, now))
            drop_reader(dispatch, link);
        else
            link = &(*link)->next;
    }
    for (natsMsg *message = NULL; nats_inbox_take(dispatch->setup.servers->unmapped, &message);) {
        dispatch->mismapped_at = now;
        natsMsg_Destroy(message);
    }
}

bool dispatch_is_current(const Dispatch *dispatch, size_t partition, double now)
{
    const StreamConfig *streams = dispatch->config->streams;
    const PartitionSlot *slot = &dispatch->slots[partition];
    double delay =
        fmax(MIN_DELAY, fmin(fmin(streams[0].stale_after, streams[1].stale_after), MAX_DELAY));
    return slot->reader && partition_state_is_live(slot->state) &&
           now - consumer_marker_sent_at(slot->reader->consumer) <= delay;
}

size_t dispatch_take_largest_size(Dispatch *dispatch)
{
    size_t size = dispatch->largest_size;
    dispatch->largest_size = 0;
    return size;
}

bool dispatch_trouble(const Dispatch *dispatch, double now, Problem *trouble)
{
    if (now - dispatch->mismapped_at < MISMAPPING_SECONDS) {
        problem_set(trouble,
                    "some rigs are not watched, since the servers do not map their samples "
                    "as `cluster.mapped` needs; give each server what `skoro validate "
                    "--mappings` prints");
        return true;
    }
    for (const StreamReader *reader = dispatch->readers; reader; reader = reader->next) {
        if (consumer_trouble(reader->consumer)) {
            problem_set(trouble, "the samples cannot be read: %s",
                        consumer_trouble(reader->consumer));
            return true;
        }
    }
    return false;
}
