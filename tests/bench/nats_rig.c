#include "nats_rig.h"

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

static char *config_of(const NatsPlan *plan, const char *address)
{
    return string_print("reference: {nats: \"%s\", topic: \"plant.{rig}.ref\", stale_after: 60s}\n"
                        "system: {nats: \"%s\", topic: \"plant.{rig}.sut\", stale_after: 60s}\n"
                        "cluster: {name: bench, partitions: 60, mapped: %s}\n%s",
                        address, address, plan->is_mapped ? "true" : "false", plan->rest);
}

static void open_site(NatsRig *rig)
{
    const char *server = getenv("NATS_SERVER");
    /* So that its folder goes even after a failure. */
    char *scratch = scratch_path("");
    setenv("TMPDIR", scratch, 1);
    free(scratch);
    char *text = config_of(&rig->plan, "nowhere:1");
    Buffer mappings = {0};
    Problem problem;
    Config config;
    config_init(&config);
    if (!config_parse(&config, "bench", text_of(text), CONFIG_LIVE, &problem))
        die("%s", problem.text);
    if (rig->plan.is_mapped)
        write_mappings(&config, &mappings);
    if (!local_cluster_open(&rig->site, server ? server : "nats-server", rig->plan.servers,
                            buffer_text(&mappings), &problem))
        die("%s", problem.text);
    config_free(&config);
    buffer_free(&mappings);
    free(text);
}

natsConnection *nats_rig_connect(const NatsRig *rig)
{
    natsConnection *connection = NULL;
    for (double deadline = clock_now() + TIMEOUT_MS / 1e3;
         natsConnection_ConnectTo(&connection, rig->site.addresses[0].text) != NATS_OK;) {
        if (clock_now() > deadline)
            die("no NATS server has started; name its program in NATS_SERVER");
        clock_sleep_until(clock_now() + 0.05);
    }
    return connection;
}

static natsSubscription *subscribe(const NatsRig *rig, const char *subject)
{
    natsSubscription *subscription = NULL;
    require_nats(natsConnection_SubscribeSync(&subscription, rig->connection, subject), subject);
    natsSubscription_SetPendingLimits(subscription, -1, -1);
    require_nats(natsConnection_Flush(rig->connection), subject);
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

/* By their beats, in which a partition that is watched is a w. */
static void await_even_shares(const NatsRig *rig)
{
    natsSubscription *heartbeats = subscribe(rig, "_SKORO.bench.members");
    for (size_t even = 0; even < 3 * rig->plan.members;) {
        natsMsg *message = NULL;
        require_nats(natsSubscription_NextMsg(&message, heartbeats, TIMEOUT_MS),
                     "the members' beats");
        json_t *heartbeat = json_loads(nats_message(message).payload.data, 0, NULL);
        const char *holds = json_text_at(heartbeat, "holds");
        size_t watched = 0;
        for (const char *hold = holds; *hold != '\0'; hold++)
            watched += *hold == 'w';
        even = watched * rig->plan.members == strlen(holds) ? even + 1 : 0;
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

void nats_rig_open(NatsRig *rig, const char *program, NatsPlan plan)
{
    *rig = (NatsRig){.plan = plan};
    open_site(rig);
    rig->connection = nats_rig_connect(rig);
    jsOptions options;
    jsOptions_Init(&options);
    options.PublishAsync.MaxPending = MAX_UNACKNOWLEDGED;
    options.PublishAsync.StallWait = TIMEOUT_MS;
    options.PublishAsync.ErrHandler = fail_to_store;
    require_nats(natsConnection_JetStream(&rig->jetstream, rig->connection, &options), "JetStream");
    rig->alarms = subscribe(rig, "skoro.alarm.>");
    for (size_t k = 0; k < plan.members; k++) {
        char *name = string_print("member-%zu", k),
             *config = config_of(&plan, rig->site.addresses[k % plan.servers].text);
        Problem problem;
        if (!local_cluster_start_monitor(&rig->site, program, name, config, &problem))
            die("%s", problem.text);
        free(name);
        free(config);
    }
    await_even_shares(rig);
}

void nats_rig_close(NatsRig *rig)
{
    natsSubscription_Destroy(rig->alarms);
    jsCtx_Destroy(rig->jetstream);
    natsConnection_Destroy(rig->connection);
    local_cluster_close(&rig->site);
}

void nats_rig_send(NatsRig *rig, size_t index, size_t round, bool is_faulty)
{
    static Buffer payload;
    size_t batch = rig->plan.batch, size = ARRAY_BYTES + batch * MESSAGE_BYTES;
    char *bytes = buffer_reserve(&payload, size), subject[64];
    memcpy(bytes, (char[]){(char)0xDC, (char)(batch >> 8), (char)batch}, ARRAY_BYTES);
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < batch; k++)
            write_message(bytes + ARRAY_BYTES + k * MESSAGE_BYTES, side, round * batch + k,
                          rig->plan.rate, is_faulty && side == SKORO_SYSTEM && k == 0);
        snprintf(subject, sizeof subject, "plant.r%zu.%s", index, SIDES[side]);
        require_nats(js_PublishAsync(rig->jetstream, subject, bytes, (int)size, NULL), "sending");
    }
}

void nats_rig_await_acks(NatsRig *rig)
{
    require_nats(js_PublishAsyncComplete(rig->jetstream, &(jsPubOptions){.MaxWait = TIMEOUT_MS}),
                 "the acknowledgements");
}

size_t nats_rig_await_statuses(NatsRig *rig, size_t samples)
{
    natsSubscription *statuses = subscribe(rig, "skoro.status.>");
    Names received = {0};
    size_t healthy = 0;
    for (double deadline = clock_now() + TIMEOUT_MS / 1e3; received.count < rig->plan.rigs;) {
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
