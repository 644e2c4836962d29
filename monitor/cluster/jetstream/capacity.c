#include "capacity.h"

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "store.h"

static const double PROBE_INTERVAL = 0.5, TIMEOUT_SECONDS = 1;

/* The bytes that a server adds to a message, generously: its framing and the sender's headers. */
static const double MESSAGE_OVERHEAD = 256;

/* The stream of state needs at least this many bytes to spare, for the cluster spec or a record. */
static const double MIN_STATE_ROOM = 4096;

typedef enum { ROOM_UNKNOWN, ROOM_ENOUGH, ROOM_LACKS_FOR_STATE, ROOM_LACKS_FOR_SAMPLES } Room;

/* The input and the result of the job. The loop must not touch this while the job is pending. */
typedef struct {
    const Servers *servers;
    double message_size; /* for which the stream of samples must have room */
    Room room;
    uint64_t last_seq; /* of the stream of samples, if that has room */
    Problem cause;
} CapacityProbe;

struct Capacity {
    WorkQueue *jobs;
    Job job;
    CapacityProbe probe;
    bool has_job; /* the job has been queued, and its result not yet collected */
    double not_before;
    size_t largest_message; /* of those that the stream still keeps, roughly */
    double largest_at;
    Room room;
    Problem shortage;
    uint64_t refused_before;
};

static double number_in(const json_t *answer, const char *section, const char *key)
{
    return json_number_at(json_object_get(answer, section), key);
}

/* The bytes that are left below a limit. The servers write no limit as -1 or 0. */
static double room_below(double limit, double used)
{
    return limit > 0 ? limit - used : INFINITY;
}

/* An account either has one limit for all its streams, or a tier for each number of replicas. */
static bool account_has_room(const json_t *account, double replicas, double size)
{
    char name[32];
    snprintf(name, sizeof name, "R%.0f", replicas);
    const json_t *tier = json_object_get(json_object_get(account, "tiers"), name);
    const json_t *usage = tier ? tier : account;
    return room_below(number_in(usage, "limits", "max_storage"),
                      json_number_at(usage, "storage")) >= replicas * size;
}

/* A stream that discards its old messages makes room by itself. The consumer reports any that were
 * still needed. */
static bool samples_have_room(const json_t *stream, double size)
{
    bool discards_old = json_has_text(json_object_get(stream, "config"), "discard", "old");
    return room_below(number_in(stream, "config", "max_bytes"),
                      discards_old ? 0 : number_in(stream, "state", "bytes")) >= size;
}

/* Every message in this stream is needed, so to discard an old one is no better than to refuse a
 * new one. */
static bool state_has_room(const json_t *stream)
{
    double bytes = number_in(stream, "state", "bytes");
    double mean = bytes / fmax(number_in(stream, "state", "messages"), 1);
    return room_below(number_in(stream, "config", "max_bytes"), bytes) >=
           fmax(2 * mean, MIN_STATE_ROOM);
}

static json_t *describe_stream(Store *store, ClusterName name)
{
    char *subject = string_print("$JS.API.STREAM.INFO.%s", name.text);
    json_t *answer = store_call_api(store, subject, NULL);
    free(subject);
    return answer;
}

/* If the limits cannot be read, the marker that was stored is all that is known. */
static Room compare_with_limits(Store *store, double size)
{
    ClusterName samples_name = samples_stream(store->config),
                state_name = state_stream(store->config);
    json_t *account = store_call_api(store, "$JS.API.INFO", NULL);
    json_t *samples = account ? describe_stream(store, samples_name) : NULL;
    json_t *state = samples ? describe_stream(store, state_name) : NULL;
    Room room = ROOM_LACKS_FOR_SAMPLES;
    if (samples && !account_has_room(account, number_in(samples, "config", "num_replicas"), size)) {
        store_report_full(store, LIMIT_OF_ACCOUNT, samples_name);
    } else if (samples && !samples_have_room(samples, size)) {
        store_report_full(store, LIMIT_OF_STREAM, samples_name);
    } else if (state && !state_has_room(state)) {
        store_report_full(store, LIMIT_OF_STREAM, state_name);
        room = ROOM_LACKS_FOR_STATE;
    } else {
        room = ROOM_ENOUGH;
    }
    json_decref(state);
    json_decref(samples);
    json_decref(account);
    return room;
}

static void run_probe(void *context)
{
    CapacityProbe *probe = context;
    Store store;
    if (store_open(&store, probe->servers->config, probe->servers->control.client, TIMEOUT_SECONDS,
                   &probe->cause) &&
        store_put_marker(&store, &probe->last_seq))
        probe->room = compare_with_limits(&store, probe->message_size);
    else
        probe->room = store.is_full ? ROOM_LACKS_FOR_SAMPLES : ROOM_UNKNOWN;
    store_close(&store);
}

Capacity *capacity_create(const Servers *servers, WorkQueue *jobs)
{
    return duplicate(&(Capacity){jobs, .probe = {.servers = servers}}, 1, sizeof(Capacity));
}

void capacity_destroy(Capacity *capacity)
{
    free(capacity);
}

static void collect_probe(Capacity *capacity, double now)
{
    capacity->has_job = false;
    capacity->not_before = now + PROBE_INTERVAL;
    if (capacity->probe.room == ROOM_UNKNOWN)
        return;
    capacity->room = capacity->probe.room;
    capacity->shortage = capacity->probe.cause;
    /* The seq also falls if the stream is created anew. */
    if (capacity->room == ROOM_LACKS_FOR_SAMPLES)
        capacity->refused_before = UINT64_MAX;
    else if (capacity->probe.last_seq < capacity->refused_before)
        capacity->refused_before = capacity->probe.last_seq;
}

void capacity_tick(Capacity *capacity, size_t largest_message, double now)
{
    if (largest_message >= capacity->largest_message ||
        now - capacity->largest_at > capacity->probe.servers->config->cluster.keep) {
        capacity->largest_message = largest_message;
        capacity->largest_at = now;
    }
    if (capacity->has_job && !capacity->job.is_pending)
        collect_probe(capacity, now);
    if (capacity->has_job || now < capacity->not_before)
        return;
    capacity->probe.message_size = (double)capacity->largest_message + MESSAGE_OVERHEAD;
    capacity->has_job = true;
    work_queue_add(capacity->jobs, &capacity->job,
                   (Job){.run = run_probe, .context = &capacity->probe});
}

const char *capacity_shortage(const Capacity *capacity)
{
    return capacity->room > ROOM_ENOUGH ? capacity->shortage.text : NULL;
}

uint64_t capacity_refused_before(const Capacity *capacity)
{
    return capacity->refused_before;
}
