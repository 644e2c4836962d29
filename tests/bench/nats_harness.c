#include "nats_harness.h"

#include "bench.h"
#include "messages.h"
#include "monitor/cluster/jetstream/subjects.h"

enum { MAX_UNACKNOWLEDGED = 1024, TIMEOUT_MS = 60000, ARRAY_BYTES = 3 };

static const char *const SIDES[2] = {"ref", "sut"};

void require_nats(natsStatus status, const char *what)
{
    if (status != NATS_OK)
        die("%s: %s", what, nats_cause(status).text);
}

static char *config_of(const NatsSetup *setup, const char *address)
{
    return string_print("reference: {nats: \"%s\", topic: \"plant.{rig}.ref\", stale_after: 60s}\n"
                        "system: {nats: \"%s\", topic: \"plant.{rig}.sut\", stale_after: 60s}\n"
                        "cluster: {name: bench, partitions: 60, mapped: %s}\n%s",
                        address, address, setup->is_mapped ? "true" : "false", setup->rest);
}

static void open_servers(NatsHarness *harness)
{
    const char *server = getenv("NATS_SERVER");
    /* The cluster's folder goes inside the scratch directory, which is removed even after a
     * failure. */
    char *scratch = scratch_path("");
    setenv("TMPDIR", scratch, 1);
    free(scratch);
    char *text = config_of(&harness->setup, "nowhere:1");
    Buffer mappings = {0};
    Problem problem;
    Config config;
    config_init(&config);
    if (!config_parse(&config, "bench", text_of(text), CONFIG_LIVE, &problem))
        die("%s", problem.text);
    if (harness->setup.is_mapped)
        cluster_write_mappings(&config, &mappings);
    if (!local_cluster_open(&harness->cluster, server ? server : "nats-server",
                            harness->setup.servers, buffer_text(&mappings), &problem))
        die("%s", problem.text);
    config_free(&config);
    buffer_free(&mappings);
    free(text);
}

natsConnection *nats_harness_connect(const NatsHarness *harness)
{
    natsConnection *connection = NULL;
    for (double deadline = clock_now() + TIMEOUT_MS / 1e3;
         natsConnection_ConnectTo(&connection, harness->cluster.addresses[0].text) != NATS_OK;) {
        if (clock_now() > deadline)
            die("no NATS server has started; name its program in NATS_SERVER");
        clock_sleep_until(clock_now() + 0.05);
    }
    return connection;
}

static natsSubscription *subscribe(const NatsHarness *harness, const char *subject)
{
    natsSubscription *subscription = NULL;
    require_nats(natsConnection_SubscribeSync(&subscription, harness->connection, subject),
                 subject);
    natsSubscription_SetPendingLimits(subscription, -1, -1);
    require_nats(natsConnection_Flush(harness->connection), subject);
    return subscription;
}

json_t *next_event(natsSubscription *subscription, double seconds)
{
    natsMsg *message = NULL;
    if (natsSubscription_NextMsg(&message, subscription, (int64_t)(1e3 * seconds)) != NATS_OK)
        return NULL;
    json_t *event = event_parse(nats_message(message).payload);
    natsMsg_Destroy(message);
    return event;
}

/* Reads the members' heartbeats, in which `holds` has a 'w' for each partition that the member
 * watches. */
static void await_even_partitions(const NatsHarness *harness)
{
    natsSubscription *heartbeats = subscribe(harness, "_SKORO.bench.members");
    for (size_t even = 0; even < 3 * harness->setup.members;) {
        natsMsg *message = NULL;
        require_nats(natsSubscription_NextMsg(&message, heartbeats, TIMEOUT_MS),
                     "the members' heartbeats");
        json_t *heartbeat = json_loads(nats_message(message).payload.data, 0, NULL);
        const char *holds = json_text_at(heartbeat, "holds");
        size_t watched = 0;
        for (const char *hold = holds; *hold != '\0'; hold++)
            watched += *hold == 'w';
        even = watched * harness->setup.members == strlen(holds) ? even + 1 : 0;
        json_decref(heartbeat);
        natsMsg_Destroy(message);
    }
    natsSubscription_Destroy(heartbeats);
}

static void fail_to_store(jsCtx *jetstream, jsPubAckErr *error, void *context)
{
    (void)jetstream;
    (void)context;
    die("a message was not stored: %s", error->ErrText);
}

void nats_harness_open(NatsHarness *harness, const char *program, NatsSetup setup)
{
    *harness = (NatsHarness){.setup = setup};
    open_servers(harness);
    harness->connection = nats_harness_connect(harness);
    jsOptions options;
    jsOptions_Init(&options);
    options.PublishAsync.MaxPending = MAX_UNACKNOWLEDGED;
    options.PublishAsync.StallWait = TIMEOUT_MS;
    options.PublishAsync.ErrHandler = fail_to_store;
    require_nats(natsConnection_JetStream(&harness->jetstream, harness->connection, &options),
                 "JetStream");
    harness->alarms = subscribe(harness, "skoro.alarm.>");
    for (size_t k = 0; k < setup.members; k++) {
        char *name = string_print("member-%zu", k),
             *config = config_of(&setup, harness->cluster.addresses[k % setup.servers].text);
        Problem problem;
        if (!local_cluster_start_monitor(&harness->cluster, program, name, config, &problem))
            die("%s", problem.text);
        free(name);
        free(config);
    }
    await_even_partitions(harness);
}

void nats_harness_close(NatsHarness *harness)
{
    natsSubscription_Destroy(harness->alarms);
    jsCtx_Destroy(harness->jetstream);
    natsConnection_Destroy(harness->connection);
    local_cluster_close(&harness->cluster);
}

void nats_harness_send(NatsHarness *harness, size_t rig_index, size_t round, bool is_faulty)
{
    static Buffer payload;
    size_t batch = harness->setup.batch, size = ARRAY_BYTES + batch * MESSAGE_BYTES;
    char *bytes = buffer_reserve(&payload, size), subject[64];
    memcpy(bytes, (char[]){(char)0xDC, (char)(batch >> 8), (char)batch}, ARRAY_BYTES);
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < batch; k++)
            write_message(bytes + ARRAY_BYTES + k * MESSAGE_BYTES, side, round * batch + k,
                          harness->setup.rate, is_faulty && side == SKORO_SYSTEM && k == 0);
        snprintf(subject, sizeof subject, "plant.r%zu.%s", rig_index, SIDES[side]);
        require_nats(js_PublishAsync(harness->jetstream, subject, bytes, (int)size, NULL),
                     "sending");
    }
}

void nats_harness_await_acks(NatsHarness *harness)
{
    require_nats(
        js_PublishAsyncComplete(harness->jetstream, &(jsPubOptions){.MaxWait = TIMEOUT_MS}),
        "the acknowledgements");
}

size_t nats_harness_await_statuses(NatsHarness *harness, size_t samples)
{
    natsSubscription *statuses = subscribe(harness, "skoro.status.>");
    Names received = {0};
    size_t healthy = 0;
    for (double deadline = clock_now() + TIMEOUT_MS / 1e3; received.count < harness->setup.rigs;) {
        if (clock_now() > deadline)
            die("only %zu rigs have had all their samples", received.count);
        json_t *status = next_event(statuses, 1);
        size_t count = received.count;
        if (json_number_at(json_object_get(status, "samples"), "system") == (double)samples &&
            !json_object_get(status, "behind") &&
            names_add(&received, text_of(json_text_at(status, "rig"))) == count)
            healthy += json_number_at(status, "level") == CHECK_OK;
        json_decref(status);
    }
    names_free(&received);
    natsSubscription_Destroy(statuses);
    return healthy;
}
