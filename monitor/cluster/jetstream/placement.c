#include "placement.h"

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/sample/calendar.h"

enum { MAX_ROUNDS = 32 };

/* A request that goes to a dead replica gets no answer. So while a replica has been quiet for
 * QUIET_SECONDS, the search repeats its request, with waits that grow from SHORT_WAIT to LONG_WAIT,
 * and accepts a fitting answer to any of them. */
static const double QUIET_SECONDS = 0.5, SHORT_WAIT = 0.1, LONG_WAIT = 1, BACKOFF = 1.2;

/* Each idle heartbeat makes the servers send more, however much is unread here, so heartbeats are
 * rare. The servers delete a consumer that has had no subscriber for ABANDONED_SECONDS, which
 * disposes of those that the search rejects. */
static const int64_t HEARTBEAT_SECONDS = 60, ABANDONED_SECONDS = 10;

typedef struct {
    Store *store;
    json_t *wanted;
    natsSubscription *answers;
    double short_wait;
    json_t *answer; /* the latest, to any request of the search; null after a timeout */
} ConsumerSearch;

/* The consumer lives in one server's memory. It needs no acknowledgements, since the partitions'
 * records say which messages are done. */
static json_t *describe_consumer(const char *filter, uint64_t after_seq)
{
    return json_pack("{ss* ss sI ss sb sI sI si sb}", "filter_subject", filter, "deliver_policy",
                     "by_start_sequence", "opt_start_seq", (json_int_t)after_seq + 1, "ack_policy",
                     "none", "flow_control", true, "idle_heartbeat",
                     (json_int_t)HEARTBEAT_SECONDS * NANOSECONDS_PER_SECOND, "inactive_threshold",
                     (json_int_t)ABANDONED_SECONDS * NANOSECONDS_PER_SECOND, "num_replicas", 1,
                     "mem_storage", true);
}

/* js_AddConsumer will not do, since it drops an answer that comes after its timeout. */
static bool send_request(ConsumerSearch *search, const char *reply)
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

static bool await_answer(ConsumerSearch *search, double seconds)
{
    json_decref(search->answer);
    search->answer = NULL;
    natsMsg *message = NULL;
    natsStatus status =
        natsSubscription_NextMsg(&message, search->answers, (int64_t)(1000 * seconds));
    if (status == NATS_TIMEOUT) {
        search->short_wait = fmin(BACKOFF * search->short_wait, LONG_WAIT);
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

static ClusterName name_of(const char *text)
{
    ClusterName name;
    snprintf(name.text, sizeof name.text, "%s", text);
    return name;
}

static bool has_quiet_replica(const jsClusterInfo *replicas)
{
    for (int k = 0; replicas && k < replicas->ReplicasLen; k++) {
        /* 0 means that this leader has never received anything from the replica. */
        int64_t silence = replicas->Replicas[k]->Active;
        if (silence == 0 || (double)silence / NANOSECONDS_PER_SECOND > QUIET_SECONDS)
            return true;
    }
    return false;
}

bool fetch_stream_info(Store *store, StreamInfo *info)
{
    jsStreamInfo *stream = NULL;
    if (!store_check(store, js_GetStreamInfo(&stream, store->jetstream,
                                             samples_stream(store->config).text, NULL, NULL)))
        return false;
    const char *leader = stream->Cluster ? stream->Cluster->Leader : "";
    *info = (StreamInfo){name_of(leader ? leader : ""), stream->State.FirstSeq,
                         stream->State.LastSeq, has_quiet_replica(stream->Cluster)};
    bool has_leader = leader != NULL;
    jsStreamInfo_Destroy(stream);
    return has_leader || FAIL(store->cause, "the stream of samples has no leader");
}

static bool is_at_leader(const json_t *consumer, const StreamInfo *stream)
{
    const char *server = json_text_at(json_object_get(consumer, "cluster"), "leader");
    return !server || strcmp(server, stream->leader.text) == 0;
}

static Placement placement_of(const json_t *consumer, const StreamInfo *stream)
{
    Placement placement = {name_of(json_text_at(consumer, "name")), *stream, INFINITY};
    const char *created = json_text_at(consumer, "created");
    Timestamp timestamp;
    if (created && timestamp_parse_calendar(text_of(created), &timestamp) == CALENDAR_BOTH)
        placement.clock_offset = timestamp_seconds(timestamp) - clock_now();
    return placement;
}

static bool find_consumer_at_leader(ConsumerSearch *search, const char *reply, Placement *placement)
{
    double deadline = clock_now() + PLACEMENT_SECONDS;
    StreamInfo stream;
    for (size_t k = 0; fetch_stream_info(search->store, &stream); k++) {
        if (search->answer && is_at_leader(search->answer, &stream)) {
            *placement = placement_of(search->answer, &stream);
            return true;
        }
        if (k == MAX_ROUNDS || clock_now() > deadline)
            return store_check(search->store, NATS_TIMEOUT);
        bool should_ask = k == 0 || search->answer || stream.has_quiet_replica;
        if ((should_ask && !send_request(search, reply)) ||
            !await_answer(search, stream.has_quiet_replica ? search->short_wait : LONG_WAIT))
            return false;
    }
    return false;
}

bool place_consumer(Store *store, const char *filter, uint64_t after_seq, Placement *placement)
{
    ConsumerSearch search = {store, .wanted = describe_consumer(filter, after_seq),
                             .short_wait = SHORT_WAIT};
    natsInbox *reply = NULL;
    bool is_placed = store_check(store, natsInbox_Create(&reply)) &&
                     store_check(store, natsConnection_SubscribeSync(&search.answers,
                                                                     store->connection, reply)) &&
                     find_consumer_at_leader(&search, reply, placement);
    nats_end_subscription(store->connection, search.answers);
    natsInbox_Destroy(reply);
    json_decref(search.answer);
    json_decref(search.wanted);
    return is_placed;
}
