#include "dispatch.h"

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"

enum { BATCH = 256, MAX_UNPUBLISHED = 1000, NOBODY = MAX_PARTITIONS, EVERYBODY };

/* Seconds: that a new share waits for company, by which a share may lag and be current, and for
 * which a wrong mapping is shown. */
static const double GATHERING = 0.1, MIN_LAG = 0.25, MAX_LAG = 2, MISMAPPING_SHOWN = 10;

typedef struct Table Table;

typedef struct {
    PartitionState *partition_state; /* null if the partition is not this member's */
    const EventLog *log;
    Table *table; /* null until it has one */
    double added_at;
} Seat;

struct Table {
    Consumer *consumer;
    size_t partition; /* as for the consumer */
    Seat **seats;
    size_t count;
    double step;
    Table *next;
};

struct Dispatch {
    ConsumerSetup setup;
    const Config *config;
    const Fleet *whole;
    Seat *seats; /* one for each partition */
    Table *tables, *next_served;
    double marker_due, mismapped_at;
};

Dispatch *dispatch_create(const ConsumerSetup *setup, const Fleet *whole)
{
    const Config *config = setup->servers->config;
    Dispatch dispatch = {*setup, config, whole, allocate(config->cluster.partitions, sizeof(Seat)),
                         .mismapped_at = NAN};
    return duplicate(&dispatch, 1, sizeof dispatch);
}

static void drop_table(Dispatch *dispatch, Table **link)
{
    Table *table = *link;
    *link = table->next;
    dispatch->next_served = NULL;
    consumer_close(table->consumer);
    free(table->seats);
    free(table);
}

void dispatch_destroy(Dispatch *dispatch)
{
    if (!dispatch)
        return;
    while (dispatch->tables)
        drop_table(dispatch, &dispatch->tables);
    free(dispatch->seats);
    free(dispatch);
}

static Table *add_table(Dispatch *dispatch, size_t partition, uint64_t position)
{
    Table table = {consumer_open(&dispatch->setup, partition, position), partition, .step = NAN,
                   .next = dispatch->tables};
    return dispatch->tables = duplicate(&table, 1, sizeof table);
}

static void move_seat(Seat *seat, Table *table)
{
    for (size_t k = 0; seat->table && k < seat->table->count; k++) {
        if (seat->table->seats[k] == seat)
            seat->table->seats[k] = seat->table->seats[--seat->table->count];
    }
    seat->table = table;
    if (!table)
        return;
    table->seats = reallocate(table->seats, table->count + 1, sizeof(Seat *));
    table->seats[table->count++] = seat;
}

void dispatch_add(Dispatch *dispatch, PartitionState *partition_state, const EventLog *log)
{
    Seat *seat = &dispatch->seats[log->partition];
    *seat = (Seat){partition_state, log, NULL, clock_now()};
    if (dispatch->config->cluster.is_mapped)
        move_seat(seat,
                  add_table(dispatch, log->partition, partition_state_position(partition_state)));
}

void dispatch_remove(Dispatch *dispatch, size_t partition)
{
    move_seat(&dispatch->seats[partition], NULL);
    dispatch->seats[partition].partition_state = NULL;
}

/* For whom a message is, as each of the two streams. */
typedef struct {
    size_t partitions[2]; /* or NOBODY, or EVERYBODY */
    Text rigs[2];
} Addressees;

static Addressees find_addressees(const Config *config, Text topic)
{
    Addressees found = {.partitions = {NOBODY, NOBODY}};
    for (SkoroSide side = 0; side < 2 && topic.data; side++) {
        TopicParts runtime = {0};
        if (config->streams[side].file ||
            !stream_takes_topic(&config->streams[side], topic, &runtime))
            continue;
        found.rigs[side] = runtime.rig;
        found.partitions[side] = runtime.rig.data ? partition_of(config, runtime.rig) : EVERYBODY;
    }
    return found;
}

static void serve_seat(const Seat *seat, const StoredMessage *arrival, const Addressees *addressees)
{
    bool sides[2];
    Text rig = {0};
    for (SkoroSide side = 0; side < 2; side++) {
        size_t partition = addressees->partitions[side];
        sides[side] = partition == seat->log->partition || partition == EVERYBODY;
        rig = partition == seat->log->partition ? addressees->rigs[side] : rig;
    }
    if (arrival->lost_before > partition_state_position(seat->partition_state) + 1)
        partition_state_lose_before(seat->partition_state,
                                    (StreamPosition){arrival->lost_before, arrival->place.time});
    if (sides[0] || sides[1])
        partition_state_take(seat->partition_state, arrival->place, &arrival->message, sides, rig);
    else
        partition_state_pass(seat->partition_state, arrival->place);
}

static void serve(Dispatch *dispatch, Table *table, const StoredMessage *arrival, double now)
{
    Addressees addressees = find_addressees(dispatch->config, arrival->message.topic);
    const size_t *partitions = addressees.partitions;
    double step = partition_state_step_of(dispatch->config, arrival->place.time);
    bool is_for_all = step != table->step || arrival->lost_before > 0 ||
                      partitions[0] == EVERYBODY || partitions[1] == EVERYBODY;
    table->step = step;
    for (size_t k = 0; is_for_all && k < table->count; k++)
        serve_seat(table->seats[k], arrival, &addressees);
    for (SkoroSide side = 0; side < 2; side++) {
        const Seat *seat = partitions[side] < NOBODY ? &dispatch->seats[partitions[side]] : NULL;
        if (seat && seat->table == table)
            serve_seat(seat, arrival, &addressees);
        else if (seat && table->partition != ALL_PARTITIONS)
            dispatch->mismapped_at = now;
    }
}

static bool is_held_back(const Table *table)
{
    for (size_t k = 0; k < table->count; k++) {
        const EventLog *log = table->seats[k]->log;
        if (log->count - log->published >= MAX_UNPUBLISHED)
            return true;
    }
    return table->count == 0;
}

/* True if more may be waiting. */
static bool serve_table(Dispatch *dispatch, Table *table, double now, size_t *left)
{
    if (table->count > 0)
        consumer_tick(table->consumer, now);
    if (is_held_back(table))
        return false;
    for (StoredMessage arrival; *left > 0 && !fleet_is_behind(dispatch->whole); --*left) {
        if (!consumer_take(table->consumer, now, &arrival))
            return false;
        serve(dispatch, table, &arrival, now);
    }
    return true;
}

/* Each turn goes on after the table at which the last one ended. */
bool dispatch_turn(Dispatch *dispatch, double now)
{
    Table *first = dispatch->next_served ? dispatch->next_served : dispatch->tables;
    size_t left = BATCH;
    for (Table *table = first; table;) {
        Table *next = table->next ? table->next : dispatch->tables;
        if (serve_table(dispatch, table, now, &left)) {
            dispatch->next_served = next;
            return true;
        }
        table = next == first ? NULL : next;
    }
    return false;
}

static void seat_newcomers(Dispatch *dispatch, bool expects_more, double now)
{
    Seat *end = dispatch->seats + dispatch->config->cluster.partitions;
    uint64_t position = UINT64_MAX;
    bool is_due = !expects_more;
    for (const Seat *seat = dispatch->seats; seat < end; seat++) {
        if (!seat->partition_state || seat->table)
            continue;
        position = partition_state_position(seat->partition_state) < position
                       ? partition_state_position(seat->partition_state)
                       : position;
        is_due |= now - seat->added_at > GATHERING;
    }
    if (position == UINT64_MAX || !is_due)
        return;
    Table *table = add_table(dispatch, ALL_PARTITIONS, position);
    for (Seat *seat = dispatch->seats; seat < end; seat++) {
        if (seat->partition_state && !seat->table)
            move_seat(seat, table);
    }
}

/* Shares may always go back, since they pass over what they have had. */
static void join_tables(const Dispatch *dispatch, Table *ahead)
{
    double step = stream_clock_marker_interval(dispatch->config);
    StreamPosition front = consumer_position(ahead->consumer);
    for (Table *table = dispatch->tables; table; table = table->next) {
        StreamPosition place = consumer_position(table->consumer);
        while (table != ahead && table->count > 0 && ahead->count > 0 && place.seq <= front.seq &&
               place.time >= front.time - step)
            move_seat(ahead->seats[0], table);
    }
}

static void send_markers(Dispatch *dispatch, double now)
{
    if (now < dispatch->marker_due)
        return;
    dispatch->marker_due =
        fmax(dispatch->marker_due + stream_clock_marker_interval(dispatch->config), now);
    if (dispatch->config->cluster.is_mapped)
        nats_client_publish(dispatch->setup.servers->flow.client,
                            probe_subject(dispatch->config).text, text_of(""));
    else
        consumer_send_marker(&dispatch->setup, ALL_PARTITIONS, now);
    for (const Table *table = dispatch->tables; table; table = table->next) {
        if (table->partition != ALL_PARTITIONS)
            consumer_send_marker(&dispatch->setup, table->partition, now);
    }
}

void dispatch_tick(Dispatch *dispatch, bool expects_more, double now)
{
    seat_newcomers(dispatch, expects_more, now);
    send_markers(dispatch, now);
    for (Table **link = &dispatch->tables; *link;) {
        if ((*link)->partition == ALL_PARTITIONS)
            join_tables(dispatch, *link);
        if ((*link)->count == 0 && consumer_wind_down((*link)->consumer, now))
            drop_table(dispatch, link);
        else
            link = &(*link)->next;
    }
    for (natsMsg *stray = NULL; nats_inbox_take(dispatch->setup.servers->strays, &stray);) {
        dispatch->mismapped_at = now;
        natsMsg_Destroy(stray);
    }
}

bool dispatch_is_current(const Dispatch *dispatch, size_t partition, double now)
{
    const StreamConfig *streams = dispatch->config->streams;
    const Seat *seat = &dispatch->seats[partition];
    double lag = fmax(MIN_LAG, fmin(fmin(streams[0].stale_after, streams[1].stale_after), MAX_LAG));
    return seat->table && partition_state_is_live(seat->partition_state) &&
           now - consumer_as_of(seat->table->consumer) <= lag;
}

bool dispatch_trouble(const Dispatch *dispatch, double now, Problem *trouble)
{
    if (now - dispatch->mismapped_at < MISMAPPING_SHOWN) {
        problem_set(trouble,
                    "some rigs are not watched, since the servers do not map their samples "
                    "as `cluster.mapped` needs; give each server what `skoro validate "
                    "--mappings` prints");
        return true;
    }
    for (const Table *table = dispatch->tables; table; table = table->next) {
        if (consumer_trouble(table->consumer)) {
            problem_set(trouble, "the samples cannot be read: %s",
                        consumer_trouble(table->consumer));
            return true;
        }
    }
    return false;
}
