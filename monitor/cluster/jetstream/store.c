#include "store.h"

#include <inttypes.h>

#include "adapters/base/json.h"
#include "adapters/base/memory.h"

bool store_open(Store *store, const Config *config, NatsClient *client, double seconds,
                Problem *cause)
{
    *store = (Store){config, client, nats_client_borrow(client),
                     .timeout_ms = (int64_t)(1000 * seconds), .cause = cause};
    if (!store->connection)
        return FAIL(cause, "there is no connection");
    jsOptions options;
    jsOptions_Init(&options);
    options.Wait = store->timeout_ms;
    return store_check(store,
                       natsConnection_JetStream(&store->jetstream, store->connection, &options));
}

void store_close(Store *store)
{
    jsCtx_Destroy(store->jetstream);
    if (store->connection)
        nats_client_give_back(store->client);
}

bool store_check(Store *store, natsStatus status)
{
    if (status == NATS_OK)
        return true;
    if (status == NATS_TIMEOUT)
        return FAIL(store->cause, "JetStream does not answer; it needs most of its servers up");
    if (status == NATS_NO_RESPONDERS)
        return FAIL(store->cause, "JetStream is not there; it needs most of its servers up, and "
                                  "`jetstream` in their config");
    if (status == NATS_MAX_PAYLOAD)
        return FAIL(store->cause,
                    "a message is larger than the servers' max_payload; raise that, or "
                    "`cluster.partitions`");
    *store->cause = nats_cause(status);
    return false;
}

void store_report_full(Store *store, StorageLimit limit, ClusterName stream)
{
    static const char *const LIMITS[] = {
        [LIMIT_OF_SERVER] = "a server's storage limit; raise `max_file_store` in its config",
        [LIMIT_OF_ACCOUNT] = "the NATS account's storage limit; raise its `max_file`",
        [LIMIT_OF_STREAM] = "its own limit; raise its `max_bytes` or `max_msgs`",
    };
    bool does_keep_help =
        limit != LIMIT_OF_STREAM || strcmp(stream.text, samples_stream(store->config).text) == 0;
    store->is_full = true;
    problem_set(store->cause, "JetStream is full: the stream %s has no room within %s%s",
                stream.text, LIMITS[limit], does_keep_help ? ", or lower `cluster.keep`" : "");
}

/* Like store_check, for a write to this stream. */
static bool check_write(Store *store, natsStatus status, ClusterName stream)
{
    if (store_check(store, status))
        return true;
    if (store->error == JSInsufficientResourcesErr)
        store_report_full(store, LIMIT_OF_SERVER, stream);
    else if (store->error == JSAccountResourcesExceededErr)
        store_report_full(store, LIMIT_OF_ACCOUNT, stream);
    /* This code stands for any error of the server's storage, and only the text tells which. */
    else if (store->error == JSStreamStoreFailedErr &&
             (strstr(store->cause->text, "maximum") || strstr(store->cause->text, "large")))
        store_report_full(store, LIMIT_OF_STREAM, stream);
    return false;
}

bool store_put_marker(Store *store, uint64_t *seq)
{
    jsPubAck *ack = NULL;
    store->error = 0;
    natsStatus status =
        js_Publish(&ack, store->jetstream, cluster_subject(store->config, "samples.all.tick").text,
                   "", 0, NULL, &store->error);
    if (status == NATS_OK)
        *seq = ack->Sequence;
    jsPubAck_Destroy(ack);
    return check_write(store, status, samples_stream(store->config));
}

json_t *store_call_api(Store *store, const char *subject, json_t *request)
{
    Buffer text = {0};
    if (request)
        json_write(request, &text);
    natsMsg *message = NULL;
    natsStatus status =
        natsConnection_Request(&message, store->connection, subject, buffer_text(&text),
                               (int)text.size, store->timeout_ms);
    buffer_free(&text);
    store->error = 0;
    if (!store_check(store, status))
        return NULL;
    const char *payload = nats_message(message).payload.data;
    json_t *answer = json_loads(payload, 0, NULL);
    /* From nats-server 2.10 on, an account with no limit reports 2^64 - 1 bytes as reserved, which
     * is too large for jansson's integers. */
    if (!answer)
        answer = json_loads(payload, JSON_DECODE_INT_AS_REAL, NULL);
    natsMsg_Destroy(message);
    const json_t *error = json_object_get(answer, "error");
    if (answer && !error)
        return answer;
    const char *description = json_text_at(error, "description");
    store->error = (jsErrCode)json_integer_value(json_object_get(error, "err_code"));
    problem_set(store->cause, "%s",
                description ? description : "JetStream's answer is not understood");
    json_decref(answer);
    return NULL;
}

static ClusterName subject_of(const Store *store, const char *key)
{
    return cluster_subject(store->config, "state.%s", key);
}

static natsStatus put(Store *store, const char *key, Text value, jsPubOptions *options,
                      jsPubAck **ack)
{
    store->error = 0;
    natsStatus status = js_Publish(ack, store->jetstream, subject_of(store, key).text, value.data,
                                   (int)value.size, options, &store->error);
    store->is_ready |= status == NATS_OK || (status != NATS_NO_RESPONDERS && store->error != 0);
    return status;
}

bool store_put(Store *store, const char *key, Text value)
{
    return check_write(store, put(store, key, value, NULL, NULL), state_stream(store->config));
}

/* nats-server 2.9.10 crashes on a read from a stream that another member is still creating. A
 * stream answers a write only once it is complete, so a dummy write comes before the first read. */
static bool may_read(Store *store)
{
    if (!store->is_ready)
        store_put(store, "knock", text_of(""));
    return store->is_ready;
}

StoreResult store_get(Store *store, const char *key, Buffer *value, uint64_t *revision)
{
    buffer_clear(value);
    *revision = 0;
    if (!may_read(store))
        return STORE_FAILED;
    natsMsg *last = NULL;
    store->error = 0;
    natsStatus status = js_GetLastMsg(&last, store->jetstream, state_stream(store->config).text,
                                      subject_of(store, key).text, NULL, &store->error);
    if (store->error == JSNoMessageFoundErr)
        return STORE_ABSENT;
    if (!store_check(store, status))
        return STORE_FAILED;
    Text payload = nats_message(last).payload;
    buffer_add(value, payload.data, payload.size);
    *revision = natsMsg_GetSequence(last);
    natsMsg_Destroy(last);
    return STORE_DONE;
}

/* From nats-server 2.11 on, a replicated stream has two further errors, which libnats 3.4.1 does
 * not name. Each says that an earlier write is still being replicated: with the same message id, or
 * to the same subject. */
static bool is_conflict(int error)
{
    enum { SAME_ID_IN_FLIGHT = 10158, SAME_SUBJECT_IN_FLIGHT = 10164 };
    return error == JSStreamWrongLastSequenceErr || error == SAME_ID_IN_FLIGHT ||
           error == SAME_SUBJECT_IN_FLIGHT;
}

/* Reads the key to learn which write came first. That may be an earlier attempt of this very write,
 * which then counts as done. */
static StoreResult resolve_conflict(Store *store, const char *key, Text value, uint64_t *revision)
{
    Buffer last = {0};
    uint64_t latest = 0;
    StoreResult result = store_get(store, key, &last, &latest);
    if (result != STORE_FAILED && latest == *revision) {
        problem_set(store->cause, "another write is under way");
        result = STORE_FAILED;
    } else if (result == STORE_DONE &&
               (last.size != value.size || memcmp(last.data, value.data, value.size) != 0)) {
        result = STORE_CONFLICT;
    } else if (result != STORE_FAILED) {
        *revision = latest;
    }
    buffer_free(&last);
    return result;
}

StoreResult store_compare_and_swap(Store *store, const char *key, Text value, uint64_t *revision)
{
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.ExpectLastSubjectSeq = *revision;
    options.ExpectNoMessage = *revision == 0;
    /* A replicated stream tests the revision before it orders the writes, so two writes may pass
     * the test. It looks for duplicate ids after ordering, so an id made from the revision stops
     * the second. */
    char *id = string_print("%s.%" PRIu64, key, *revision);
    options.MsgId = id;
    jsPubAck *ack = NULL;
    natsStatus status = put(store, key, value, &options, &ack);
    free(id);
    bool is_done = status == NATS_OK && !ack->Duplicate;
    if (is_done)
        *revision = ack->Sequence;
    jsPubAck_Destroy(ack);
    if (is_done)
        return STORE_DONE;
    return is_conflict((int)store->error) || check_write(store, status, state_stream(store->config))
               ? resolve_conflict(store, key, value, revision)
               : STORE_FAILED;
}
