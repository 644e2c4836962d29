#include "placement.h"

#include "adapters/base/calendar.h"
#include "adapters/base/clock.h"
#include "adapters/base/json.h"
#include "adapters/base/memory.h"

enum { MOST_REQUESTS = 32 };

/* The servers choose among the stream's copies at random, even those that are dead. So it asks
 * again, sooner if a copy is quiet, and takes whichever answer fits: a slow one is not wasted. */
static const double QUIET_SECONDS = 0.5, SHORT_WAIT_MS = 100, LONG_WAIT_MS = 1000;

/* Each silence draws out the waits, since the requests may be what keeps a server busy. */
static const double STRETCH_PER_SILENCE = 1.2, MOST_STRETCH = 10;

/* The servers push on at each heartbeat, however much waits here. They remove a consumer that has
 * had no subscriber for a while, and so those that are not taken. */
static const int64_t HEARTBEAT_SECONDS = 60, ABANDONED_SECONDS = 10;

typedef struct {
    Store *store;
    json_t *wanted;
    natsSubscription *answers;
    double stretch;
    json_t *answer; /* to any of its requests; null after a silence */
} Search;

/* It lives in one server's memory, and needs no acknowledgement: the records say what is done. */
static json_t *describe_consumer(const char *filter, uint64_t position)
{
    return json_pack("{ss* ss sI ss sb sI sI si sb}", "filter_subject", filter, "deliver_policy",
                     "by_start_sequence", "opt_start_seq", (json_int_t)position + 1, "ack_policy",
                     "none", "flow_control", true, "idle_heartbeat",
                     (json_int_t)HEARTBEAT_SECONDS * NANOSECONDS_PER_SECOND, "inactive_threshold",
                     (json_int_t)ABANDONED_SECONDS * NANOSECONDS_PER_SECOND, "num_replicas", 1,
                     "mem_storage", true);
}

/* Not by js_AddConsumer, which drops an answer that comes after its wait. */
static bool send_request(Search *search, const char *reply)
{
    Store *store = search->store;
    ClusterName stream = samples_stream(store->config);
    natsInbox *delivery = NULL;
    if (!store_check(store, natsInbox_Create(&delivery)))
        return false;
    json_put_text(search->wanted, "deliver_subject", delivery);
    json_t *request = json_pack("{ss sO}", "stream_name", stream.text, "config", search->wanted);
    Buffer text = {0};
    json_write(request, &text);
    char *subject = string_print("$JS.API.CONSUMER.CREATE.%s", stream.text);
    natsStatus status =
        natsConnection_PublishRequest(store->connection, subject, reply, text.data, (int)text.size);
    free(subject);
    buffer_free(&text);
    json_decref(request);
    natsInbox_Destroy(delivery);
    return store_check(store, status);
}

static bool await_answer(Search *search, double milliseconds)
{
    json_decref(search->answer);
    search->answer = NULL;
    natsMsg *message = NULL;
    natsStatus status = natsSubscription_NextMsg(&message, search->answers,
                                                 (int64_t)(search->stretch * milliseconds));
    if (status == NATS_TIMEOUT) {
        search->stretch = fmin(STRETCH_PER_SILENCE * search->stretch, MOST_STRETCH);
        return true;
    }
    if (!store_check(search->store, status))
        return false;
    search->answer = json_loads(nats_message(message).payload.data, 0, NULL);
    natsMsg_Destroy(message);
    const char *error = json_text_at(json_object_get(search->answer, "error"), "description");
    return (json_text_at(search->answer, "name") && !error) ||
           FAIL(search->store->cause, "%s", error ? error : "JetStream's answer is not understood");
}

static bool has_quiet_copy(const jsClusterInfo *copies)
{
    for (int k = 0; copies && k < copies->ReplicasLen; k++) {
        /* 0 is for one that this leader has never heard. */
        int64_t silence = copies->Replicas[k]->Active;
        if (silence == 0 || (double)silence / NANOSECONDS_PER_SECOND > QUIET_SECONDS)
            return true;
    }
    return false;
}

static bool is_at_leader(const json_t *consumer, const jsClusterInfo *copies)
{
    const char *own = json_text_at(json_object_get(consumer, "cluster"), "leader");
    return !own || (copies && copies->Leader && strcmp(own, copies->Leader) == 0);
}

static Placement placement_of(const json_t *consumer, const jsStreamInfo *stream)
{
    Placement placement = {.first_kept = stream->State.FirstSeq, .clock_offset = INFINITY};
    snprintf(placement.name.text, sizeof placement.name.text, "%s", json_text_at(consumer, "name"));
    const char *created = json_text_at(consumer, "created");
    Stamp stamp;
    if (created && stamp_parse_calendar(text_of(created), &stamp) == CALENDAR_BOTH)
        placement.clock_offset = stamp_seconds(stamp) - clock_now();
    return placement;
}

static bool find_leaders_consumer(Search *search, const char *reply, Placement *placement)
{
    Store *store = search->store;
    for (size_t k = 0; k < MOST_REQUESTS; k++) {
        jsStreamInfo *stream = NULL;
        if (!store_check(store, js_GetStreamInfo(&stream, store->jetstream,
                                                 samples_stream(store->config).text, NULL, NULL)))
            return false;
        bool is_found = search->answer && is_at_leader(search->answer, stream->Cluster),
             has_leader = !stream->Cluster || stream->Cluster->Leader;
        double wait = has_quiet_copy(stream->Cluster) ? SHORT_WAIT_MS : LONG_WAIT_MS;
        if (is_found)
            *placement = placement_of(search->answer, stream);
        jsStreamInfo_Destroy(stream);
        if (is_found)
            return true;
        if (!has_leader)
            return FAIL(store->cause, "the stream of samples has no leader");
        if (!send_request(search, reply) || !await_answer(search, wait))
            return false;
    }
    return store_check(store, NATS_TIMEOUT);
}

bool place_consumer(Store *store, const char *filter, uint64_t position, Placement *placement)
{
    Search search = {store, .wanted = describe_consumer(filter, position), .stretch = 1};
    natsInbox *reply = NULL;
    bool is_placed = store_check(store, natsInbox_Create(&reply)) &&
                     store_check(store, natsConnection_SubscribeSync(&search.answers,
                                                                     store->connection, reply)) &&
                     find_leaders_consumer(&search, reply, placement);
    nats_end_subscription(store->connection, search.answers);
    natsInbox_Destroy(reply);
    json_decref(search.answer);
    json_decref(search.wanted);
    return is_placed;
}
