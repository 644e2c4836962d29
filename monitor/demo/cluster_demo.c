#include "cluster_demo.h"

#include <math.h>

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/transport/nats/nats_client.h"
#include "adapters/transport/registry.h"
#include "local_cluster.h"
#include "observer.h"

enum { SERVERS = 3, VICTIM = 1, BATCH = 1024, ASKING_MS = 1000 };

static const double FRAME = 0.01, TIMEOUT = 90, SLIP = 0.3;

/* Seconds of samples that the sender may have to keep for the servers. */
static const double LONGEST_LEAD = 20;

/* Seconds for the servers to form their meta group at the first try. Each further try waits longer.
 */
static const double FORMING_TIMEOUT = 5;

static const char CONFIG[] =
    "reference: {nats: [%s], topic: \"plant.{rig}.ref\", %s}\n"
    "system: {nats: [%s], topic: \"plant.{rig}.sut\", %s}\n"
    "cluster: {name: demo}\n"
    "status_interval: 500ms\n"
    "checks:\n"
    "  - {name: drive, signals: {speed: 2}, time_tolerance: 20ms, horizon: 3s}\n";
static const char STREAM_KEYS[] = PLANT_FORMAT ", stale_after: 10s";

typedef enum { ACT_FAULTS, ACT_VICTIMS_FAULTS, ACT_KILL_MONITOR, ACT_KILL_SERVER } Act;

static const struct {
    double time;
    Act act;
    size_t rigs;
    double seconds;
    const char *when;
} SCRIPT[] = {
    {2, ACT_FAULTS, 2, 0.5, "while all was well"},
    {3.5, ACT_VICTIMS_FAULTS, 2, 6, "before its monitor died"},
    {4.5, .act = ACT_KILL_MONITOR},
    {5, ACT_VICTIMS_FAULTS, 3, 0.5, "while nobody watched it"},
    {11, .act = ACT_KILL_SERVER},
    {11.5, ACT_FAULTS, 3, 0.5, "while the servers elected"},
};

typedef struct {
    LocalCluster site;
    size_t leader; /* of the stream of samples */
    Source *events;
    DemoPlant plant;
    Observer observer;
    size_t scene;     /* the next in the script */
    double killed_at; /* NaN unless the victim's rigs wait for a monitor */
    double deadline;
    bool (*should_stop)(void);
} Drill;

static bool may_go_on(Drill *drill, const char *awaited, Problem *problem)
{
    fflush(stdout);
    if (drill->should_stop())
        return FAIL(problem, "the demo was stopped");
    return local_cluster_is_well(&drill->site, problem) &&
           (clock_now() < drill->deadline ||
            FAIL(problem, "the demo waited in vain for %s", awaited));
}

static Endpoint endpoint_of(Drill *drill, size_t server)
{
    return (Endpoint){&TRANSPORT_NATS, .address = drill->site.addresses[server].text};
}

static bool start_servers(Drill *drill, const char *program, Problem *problem)
{
    for (size_t tries = 1; local_cluster_open(&drill->site, program, SERVERS, "", problem);
         tries++) {
        double deadline = clock_now() + (double)tries * FORMING_TIMEOUT;
        while (clock_now() < deadline) {
            if (local_cluster_is_formed(&drill->site))
                return true;
            if (!may_go_on(drill, "the servers to form a cluster", problem))
                return false;
            clock_sleep_until(clock_now() + 10 * FRAME);
        }
        printf("(JetStream has left a server out, so the servers start again)\n");
        local_cluster_close(&drill->site);
    }
    return false;
}

/* Each monitor begins with another server. */
static bool start_monitors(Drill *drill, const char *program, Problem *problem)
{
    bool is_started = true;
    for (size_t k = 0; is_started && k < DEMO_MONITORS; k++) {
        const AddressText *all = drill->site.addresses;
        char *name = string_print(MONITOR_PREFIX "%zu", k + 1),
             *list = string_print("\"%s\", \"%s\", \"%s\"", all[k].text,
                                  all[(k + 1) % SERVERS].text, all[(k + 2) % SERVERS].text),
             *config = string_print(CONFIG, list, STREAM_KEYS, list, STREAM_KEYS);
        is_started = local_cluster_start_monitor(&drill->site, program, name, config, problem);
        free(name);
        free(list);
        free(config);
    }
    return is_started;
}

/* NO_NAME if there is none yet. */
static size_t ask_for_leader(const Drill *drill, NatsClient *client)
{
    natsConnection *connection = nats_client_borrow(client);
    natsMsg *answer = NULL;
    if (!connection)
        return NO_NAME;
    natsConnection_RequestString(&answer, connection, "$JS.API.STREAM.INFO.skoro-demo-samples", "",
                                 ASKING_MS);
    nats_client_give_back(client);
    json_t *stream = answer ? json_loads(nats_message(answer).payload.data, 0, NULL) : NULL;
    const char *name = json_text_at(json_object_get(stream, "cluster"), "leader");
    size_t leader = name ? names_find(&drill->site.names, text_of(name)) : NO_NAME;
    json_decref(stream);
    natsMsg_Destroy(answer);
    return leader;
}

static bool await_leader(Drill *drill, Problem *problem)
{
    static const NatsHooks HOOKS = {0};
    Endpoint endpoint = endpoint_of(drill, 0);
    Link *link = link_create("", true);
    NatsClient *client = nats_client_open(&endpoint, &HOOKS, NULL, link, problem);
    drill->leader = NO_NAME;
    while (client && (drill->leader = ask_for_leader(drill, client)) == NO_NAME &&
           may_go_on(drill, "the monitors to make their streams", problem))
        clock_sleep_until(clock_now() + 10 * FRAME);
    nats_client_close(client);
    link_destroy(link);
    return drill->leader != NO_NAME;
}

static void listen_for_a_frame(Drill *drill)
{
    sources_wait(&drill->events, 1, -1, FRAME);
    source_drain(drill->events, BATCH, &(Receiver){observer_follow, NULL, &drill->observer});
}

/* A subscriber hears nothing while its own server is down, so this one is on another. */
static bool await_monitors(Drill *drill, Problem *problem)
{
    Endpoint endpoint = endpoint_of(drill, (drill->leader + 1) % SERVERS);
    SourceOptions interest = {.max_message = 1 << 16, .label.is_quiet = true};
    names_add(&interest.topics, text_of("skoro.>"));
    drill->events = source_open(&endpoint, &interest, problem);
    names_free(&interest.topics);
    bool is_well = drill->events && plant_open(&drill->plant, &endpoint, problem);
    for (size_t k = 1; k <= DEMO_MONITORS; k++) {
        while (is_well && !drill->observer.is_received[k]) {
            listen_for_a_frame(drill);
            is_well = may_go_on(drill, "the monitors", problem);
        }
    }
    return is_well;
}

static void plant_faults(Drill *drill, size_t count, bool is_victims, PlantedFault fault)
{
    printf("t=%5.2f  (a tachometer slips on", fault.from);
    for (size_t k = 0; k < PLANT_RIGS && count > 0; k++) {
        RigHistory *rig = &drill->observer.rigs[k];
        if (rig->fault.when || (is_victims && rig->monitor != VICTIM))
            continue;
        rig->fault = fault;
        printf(" " RIG_PREFIX "%zu%s", k, --count > 0 ? "," : "");
    }
    printf(")\n");
}

static void print_shares(const Drill *drill, const char *opening)
{
    printf("%s", opening);
    for (size_t k = 1; k <= DEMO_MONITORS; k++) {
        if (observer_count_rigs(&drill->observer, k) > 0)
            printf("  " MONITOR_PREFIX "%zu has %zu", k, observer_count_rigs(&drill->observer, k));
    }
    printf("\n");
}

static void play_scene(Drill *drill)
{
    double time = plant_time(&drill->plant);
    size_t scene = drill->scene++;
    if (scene == 0)
        print_shares(drill, "The rigs are shared:");
    if (SCRIPT[scene].act == ACT_KILL_MONITOR) {
        local_cluster_kill(&drill->site, SERVERS + VICTIM - 1);
        drill->killed_at = clock_now();
        printf("t=%5.2f  KILLED   " MONITOR_PREFIX "%d\n", time, VICTIM);
    } else if (SCRIPT[scene].act == ACT_KILL_SERVER) {
        local_cluster_kill(&drill->site, drill->leader);
        printf("t=%5.2f  KILLED   %s, which leads the stream of samples\n", time,
               drill->site.names.items[drill->leader]);
    } else {
        plant_faults(drill, SCRIPT[scene].rigs, SCRIPT[scene].act == ACT_VICTIMS_FAULTS,
                     (PlantedFault){time, time + SCRIPT[scene].seconds, SCRIPT[scene].when});
    }
}

/* On a slow machine, a scene waits for what it builds on. */
static bool is_scene_due(const Drill *drill)
{
    const Observer *observer = &drill->observer;
    if (drill->scene == COUNT_OF(SCRIPT) || plant_time(&drill->plant) < SCRIPT[drill->scene].time)
        return false;
    if (drill->scene == 0)
        return observer_count_rigs(observer, 0) == 0 && observer_count_rigs(observer, VICTIM) > 0;
    return SCRIPT[drill->scene].act != ACT_KILL_SERVER || isnan(drill->killed_at);
}

static bool send_batch(Drill *drill, Problem *problem)
{
    double time = plant_time(&drill->plant);
    for (size_t k = 0; k < PLANT_RIGS; k++) {
        const PlantedFault *fault = &drill->observer.rigs[k].fault;
        drill->plant.motors[k].slip = time >= fault->from && time < fault->until ? SLIP : 0;
    }
    return plant_send_batch(&drill->plant, problem);
}

static void follow_takeover(Drill *drill)
{
    if (isnan(drill->killed_at) || observer_count_rigs(&drill->observer, VICTIM) > 0)
        return;
    char *opening =
        string_print("Its rigs were taken over within %.1f s:", clock_now() - drill->killed_at);
    print_shares(drill, opening);
    free(opening);
    drill->killed_at = NAN;
}

static bool is_over(const Drill *drill)
{
    double last = 0;
    for (size_t k = 0; k < PLANT_RIGS; k++)
        last = fmax(last, drill->observer.rigs[k].fault.until);
    return drill->scene == COUNT_OF(SCRIPT) && observer_sees_all_ok(&drill->observer, last);
}

static bool play(Drill *drill, Problem *problem)
{
    for (double start = clock_now(); !is_over(drill);) {
        listen_for_a_frame(drill);
        follow_takeover(drill);
        if (is_scene_due(drill))
            play_scene(drill);
        double due = fmin(clock_now() - start, drill->observer.latest + LONGEST_LEAD);
        if ((due > plant_time(&drill->plant) && !send_batch(drill, problem)) ||
            !may_go_on(drill, "every rig to be ok again", problem))
            return false;
    }
    return true;
}

ClusterDemoResult cluster_demo_run(const char *program, const char *server_program,
                                   bool (*should_stop)(void), Problem *problem)
{
    Drill *drill = allocate(1, sizeof *drill);
    drill->killed_at = NAN;
    drill->deadline = clock_now() + TIMEOUT;
    drill->should_stop = should_stop;
    printf("Three NATS servers and three monitors start on loopback. %d motors and their models "
           "then\npublish at 200 Hz. The monitors allow 2 rad/s and 20 ms, and have a lease of 3 "
           "s.\n\n",
           PLANT_RIGS);
    bool is_played = start_servers(drill, server_program, problem) &&
                     start_monitors(drill, program, problem) && await_leader(drill, problem) &&
                     await_monitors(drill, problem) && play(drill, problem);
    ClusterDemoResult result = !is_played                            ? CLUSTER_DEMO_BROKEN
                               : observer_conclude(&drill->observer) ? CLUSTER_DEMO_PASSED
                                                                     : CLUSTER_DEMO_FAILED;
    source_close(drill->events);
    plant_close(&drill->plant);
    local_cluster_close(&drill->site);
    names_free(&drill->observer.seen);
    free(drill);
    return result;
}
