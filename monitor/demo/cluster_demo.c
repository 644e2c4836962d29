#include "cluster_demo.h"

#include <math.h>

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/nats/nats_client.h"
#include "adapters/transport/registry.h"
#include "local_cluster.h"
#include "observer.h"

/* VICTIM is the number of the monitor that is killed. */
enum { SERVERS = 3, VICTIM = 1, BATCH = 1024, REQUEST_TIMEOUT_MS = 1000 };

static const double FRAME_SECONDS = 0.01, TIMEOUT_SECONDS = 90, SLIP = 0.3;

/* The simulation runs at most this far ahead of the latest status, which bounds the samples that
 * the sender must keep while the servers are away. */
static const double MAX_LEAD_SECONDS = 20;

/* Seconds for the servers to form their meta group at the first try. Each further try waits
 * longer. */
static const double FORMING_TIMEOUT = 5;

static const char CONFIG[] =
    "reference: {nats: [%s], topic: \"plant.{rig}.ref\", %s}\n"
    "system: {nats: [%s], topic: \"plant.{rig}.sut\", %s}\n"
    "cluster: {name: demo}\n"
    "status_interval: 500ms\n"
    "checks:\n"
    "  - {name: drive, signals: {speed: 2}, time_tolerance: 20ms, horizon: 3s}\n";
static const char STREAM_KEYS[] = PLANT_FORMAT ", stale_after: 10s";

typedef enum {
    ACTION_FAULTS,
    ACTION_VICTIMS_FAULTS,
    ACTION_KILL_MONITOR,
    ACTION_KILL_SERVER
} DemoAction;

static const struct {
    double time; /* by the simulation; the step comes no earlier */
    DemoAction action;
    size_t rigs;      /* that get a fault */
    double seconds;   /* that the fault lasts */
    const char *when; /* for the final table */
} SCRIPT[] = {
    {2, ACTION_FAULTS, 2, 0.5, "while all was well"},
    {3.5, ACTION_VICTIMS_FAULTS, 2, 6, "before its monitor died"},
    {4.5, .action = ACTION_KILL_MONITOR},
    {5, ACTION_VICTIMS_FAULTS, 3, 0.5, "while nobody watched it"},
    {11, .action = ACTION_KILL_SERVER},
    {11.5, ACTION_FAULTS, 3, 0.5, "while the servers elected"},
};

typedef struct {
    LocalCluster cluster;
    size_t leader; /* the server that leads the stream of samples */
    Source *events;
    DemoPlant plant;
    Observer observer;
    size_t step;      /* the index of the next step in SCRIPT */
    double killed_at; /* NaN unless the victim's rigs are waiting for a new owner */
    double deadline;
    bool (*should_stop)(void);
} ClusterDemo;

static bool may_continue(ClusterDemo *demo, const char *awaited, Problem *problem)
{
    fflush(stdout);
    if (demo->should_stop())
        return FAIL(problem, "the demo was stopped");
    return local_cluster_is_running(&demo->cluster, problem) &&
           (clock_now() < demo->deadline ||
            FAIL(problem, "the demo waited in vain for %s", awaited));
}

static Endpoint endpoint_of(ClusterDemo *demo, size_t server)
{
    return (Endpoint){&TRANSPORT_NATS, .address = demo->cluster.addresses[server].text};
}

static bool start_servers(ClusterDemo *demo, const char *program, Problem *problem)
{
    for (size_t tries = 1; local_cluster_open(&demo->cluster, program, SERVERS, "", problem);
         tries++) {
        double deadline = clock_now() + (double)tries * FORMING_TIMEOUT;
        while (clock_now() < deadline) {
            if (local_cluster_is_formed(&demo->cluster))
                return true;
            if (!may_continue(demo, "the servers to form a cluster", problem))
                return false;
            clock_sleep_until(clock_now() + 10 * FRAME_SECONDS);
        }
        printf("(JetStream has left a server out, so the servers start again)\n");
        local_cluster_close(&demo->cluster);
    }
    return false;
}

/* Each monitor connects to a different server first. */
static bool start_monitors(ClusterDemo *demo, const char *program, Problem *problem)
{
    bool is_started = true;
    for (size_t k = 0; is_started && k < DEMO_MONITORS; k++) {
        const AddressText *all = demo->cluster.addresses;
        char *name = string_print(MONITOR_PREFIX "%zu", k + 1),
             *list = string_print("\"%s\", \"%s\", \"%s\"", all[k].text,
                                  all[(k + 1) % SERVERS].text, all[(k + 2) % SERVERS].text),
             *config = string_print(CONFIG, list, STREAM_KEYS, list, STREAM_KEYS);
        is_started = local_cluster_start_monitor(&demo->cluster, program, name, config, problem);
        free(name);
        free(list);
        free(config);
    }
    return is_started;
}

/* Returns the index of the server that leads the stream of samples, or NO_NAME if none does yet. */
static size_t ask_for_leader(const ClusterDemo *demo, NatsClient *client)
{
    natsConnection *connection = nats_client_borrow(client);
    natsMsg *answer = NULL;
    if (!connection)
        return NO_NAME;
    natsConnection_RequestString(&answer, connection, "$JS.API.STREAM.INFO.skoro-demo-samples", "",
                                 REQUEST_TIMEOUT_MS);
    nats_client_give_back(client);
    json_t *stream = answer ? json_loads(nats_message(answer).payload.data, 0, NULL) : NULL;
    const char *name = json_text_at(json_object_get(stream, "cluster"), "leader");
    size_t leader = name ? names_find(&demo->cluster.names, text_of(name)) : NO_NAME;
    json_decref(stream);
    natsMsg_Destroy(answer);
    return leader;
}

static bool await_leader(ClusterDemo *demo, Problem *problem)
{
    static const NatsHooks HOOKS = {0};
    Endpoint endpoint = endpoint_of(demo, 0);
    Link *link = link_create("", true);
    NatsClient *client = nats_client_open(&endpoint, &HOOKS, NULL, link, problem);
    demo->leader = NO_NAME;
    while (client && (demo->leader = ask_for_leader(demo, client)) == NO_NAME &&
           may_continue(demo, "the monitors to make their streams", problem))
        clock_sleep_until(clock_now() + 10 * FRAME_SECONDS);
    nats_client_close(client);
    link_destroy(link);
    return demo->leader != NO_NAME;
}

static void receive_for_a_frame(ClusterDemo *demo)
{
    sources_wait(&demo->events, 1, -1, FRAME_SECONDS);
    source_drain(demo->events, BATCH, &(Receiver){observer_receive, NULL, &demo->observer});
}

/* A subscriber receives nothing while its own server is down. The leader will be killed, so the
 * demo connects to another server. */
static bool await_monitors(ClusterDemo *demo, Problem *problem)
{
    Endpoint endpoint = endpoint_of(demo, (demo->leader + 1) % SERVERS);
    SourceOptions options = {.max_message = 1 << 16, .label.is_quiet = true};
    names_add(&options.topics, text_of("skoro.>"));
    demo->events = source_open(&endpoint, &options, problem);
    names_free(&options.topics);
    bool is_ok = demo->events && plant_open(&demo->plant, &endpoint, problem);
    for (size_t k = 1; k <= DEMO_MONITORS; k++) {
        while (is_ok && !demo->observer.has_reported[k]) {
            receive_for_a_frame(demo);
            is_ok = may_continue(demo, "the monitors", problem);
        }
    }
    return is_ok;
}

static void plant_faults(ClusterDemo *demo, size_t count, bool only_victims_rigs,
                         PlantedFault fault)
{
    printf("t=%5.2f  (a tachometer slips on", fault.from);
    for (size_t k = 0; k < PLANT_RIGS && count > 0; k++) {
        RigHistory *rig = &demo->observer.rigs[k];
        if (rig->fault.when || (only_victims_rigs && rig->monitor != VICTIM))
            continue;
        rig->fault = fault;
        printf(" " RIG_PREFIX "%zu%s", k, --count > 0 ? "," : "");
    }
    printf(")\n");
}

static void print_distribution(const ClusterDemo *demo, const char *opening)
{
    printf("%s", opening);
    for (size_t k = 1; k <= DEMO_MONITORS; k++) {
        if (observer_count_rigs(&demo->observer, k) > 0)
            printf("  " MONITOR_PREFIX "%zu has %zu", k, observer_count_rigs(&demo->observer, k));
    }
    printf("\n");
}

static void play_step(ClusterDemo *demo)
{
    double time = plant_time(&demo->plant);
    size_t step = demo->step++;
    if (step == 0)
        print_distribution(demo, "The rigs are shared:");
    if (SCRIPT[step].action == ACTION_KILL_MONITOR) {
        local_cluster_kill(&demo->cluster, SERVERS + VICTIM - 1);
        demo->killed_at = clock_now();
        printf("t=%5.2f  KILLED   " MONITOR_PREFIX "%d\n", time, VICTIM);
    } else if (SCRIPT[step].action == ACTION_KILL_SERVER) {
        local_cluster_kill(&demo->cluster, demo->leader);
        printf("t=%5.2f  KILLED   %s, which leads the stream of samples\n", time,
               demo->cluster.names.items[demo->leader]);
    } else {
        plant_faults(demo, SCRIPT[step].rigs, SCRIPT[step].action == ACTION_VICTIMS_FAULTS,
                     (PlantedFault){time, time + SCRIPT[step].seconds, SCRIPT[step].when});
    }
}

/* On a slow machine, a step also waits for what it builds on: the faults for every rig to have a
 * monitor, and the server's death for the takeover. */
static bool is_step_due(const ClusterDemo *demo)
{
    const Observer *observer = &demo->observer;
    if (demo->step == COUNT_OF(SCRIPT) || plant_time(&demo->plant) < SCRIPT[demo->step].time)
        return false;
    if (demo->step == 0)
        return observer_count_rigs(observer, 0) == 0 && observer_count_rigs(observer, VICTIM) > 0;
    return SCRIPT[demo->step].action != ACTION_KILL_SERVER || isnan(demo->killed_at);
}

static bool send_batch(ClusterDemo *demo, Problem *problem)
{
    double time = plant_time(&demo->plant);
    for (size_t k = 0; k < PLANT_RIGS; k++) {
        const PlantedFault *fault = &demo->observer.rigs[k].fault;
        demo->plant.motors[k].slip = time >= fault->from && time < fault->until ? SLIP : 0;
    }
    return plant_send_batch(&demo->plant, problem);
}

static void follow_takeover(ClusterDemo *demo)
{
    if (isnan(demo->killed_at) || observer_count_rigs(&demo->observer, VICTIM) > 0)
        return;
    char *opening =
        string_print("Its rigs were taken over within %.1f s:", clock_now() - demo->killed_at);
    print_distribution(demo, opening);
    free(opening);
    demo->killed_at = NAN;
}

static bool is_over(const ClusterDemo *demo)
{
    double last = 0;
    for (size_t k = 0; k < PLANT_RIGS; k++)
        last = fmax(last, demo->observer.rigs[k].fault.until);
    return demo->step == COUNT_OF(SCRIPT) && observer_sees_all_ok(&demo->observer, last);
}

static bool play(ClusterDemo *demo, Problem *problem)
{
    for (double start = clock_now(); !is_over(demo);) {
        receive_for_a_frame(demo);
        follow_takeover(demo);
        if (is_step_due(demo))
            play_step(demo);
        double due = fmin(clock_now() - start, demo->observer.latest + MAX_LEAD_SECONDS);
        if ((due > plant_time(&demo->plant) && !send_batch(demo, problem)) ||
            !may_continue(demo, "every rig to be ok again", problem))
            return false;
    }
    return true;
}

ClusterDemoResult cluster_demo_run(const char *program, const char *server_program,
                                   bool (*should_stop)(void), Problem *problem)
{
    ClusterDemo *demo = allocate(1, sizeof *demo);
    demo->killed_at = NAN;
    demo->deadline = clock_now() + TIMEOUT_SECONDS;
    demo->should_stop = should_stop;
    printf("Three NATS servers and three monitors start on loopback. %d motors and their models "
           "then\npublish at 200 Hz. The monitors allow 2 rad/s and 20 ms, and have a lease of 3 "
           "s.\n\n",
           PLANT_RIGS);
    bool is_played = start_servers(demo, server_program, problem) &&
                     start_monitors(demo, program, problem) && await_leader(demo, problem) &&
                     await_monitors(demo, problem) && play(demo, problem);
    ClusterDemoResult result = !is_played                           ? CLUSTER_DEMO_BROKEN
                               : observer_conclude(&demo->observer) ? CLUSTER_DEMO_PASSED
                                                                    : CLUSTER_DEMO_FAILED;
    source_close(demo->events);
    plant_close(&demo->plant);
    local_cluster_close(&demo->cluster);
    names_free(&demo->observer.seen);
    free(demo);
    return result;
}
