/* A simulated rig, with all its mishaps, is watched twice: by one partition state throughout, and
 * by a line of successors that each take over from the saved state of the one before. Both must
 * emit the same events. */
#include <inttypes.h>
#include <zlib.h>

#include "adapters/base/memory.h"
#include "monitor/cluster/partition/partition_state.h"
#include "simulation/mishaps.h"
#include "support/testing.h"

enum { SEEDS = 2000 };

static const double UNIX_TIME = 1.8e9;

/* Two builds that print the same checksum write the same bytes into a partition's record. */
static uLong saved_checksum;

/* A message in the stream of samples. */
typedef struct {
    StreamPosition position;
    const Packet *packet; /* null for a marker */
} StoredPacket;

typedef struct {
    Random random;
    Scenario scenario;
    Traffic traffic;
    Config config;
    bool shares_reference;
    StoredPacket *stream;
    size_t count;
} SimulatedPlant;

typedef struct {
    SimulatedPlant *plant;
    PartitionStateSetup setup;
    EventLog log;
    PartitionState *state;
    Buffer events;
    size_t takeovers;
} Watcher;

static void store(SimulatedPlant *plant, double time, const Packet *packet)
{
    plant->stream = grow(plant->stream, plant->count, sizeof(StoredPacket));
    plant->stream[plant->count] = (StoredPacket){{plant->count + 1, UNIX_TIME + time}, packet};
    plant->count++;
}

static void fill_stream(SimulatedPlant *plant)
{
    const Packet *packet = plant->traffic.packets, *end = packet + plant->traffic.count;
    double interval = stream_clock_marker_interval(&plant->config), first = packet->arrives_at,
           last = end[-1].arrives_at + 2 * plant->scenario.stale_after;
    for (size_t markers = 0; first + interval * (double)markers < last; markers++) {
        double time = first + interval * (double)markers;
        for (; packet < end && packet->arrives_at <= time; packet++)
            store(plant, packet->arrives_at, packet);
        store(plant, time, NULL);
    }
}

/* The horizon is short, so that checkpoints move within a run. */
static void configure(SimulatedPlant *plant)
{
    Buffer yaml = {0};
    Problem problem;
    Config *config = &plant->config;
    scenario_config(&plant->scenario, "", &yaml);
    config_init(config);
    assert_true(config_parse(config, "plant", text_of(yaml.data), CONFIG_LIVE, &problem));
    buffer_free(&yaml);
    config->run_events = true;
    config->cluster.partitions = 1;
    const Scenario *scenario = &plant->scenario;
    config->checks.items[0].horizon =
        fmax(20 * scenario->max_lag, 40 * scenario->longest_step) + scenario->intent.smooth;
    plant->shares_reference = random_chance(&plant->random, 0.3);
    if (!plant->shares_reference)
        return;
    Names *topics = &config->streams[SKORO_SYSTEM].topics;
    char *topic = string_print(TOPIC_RIG "/%s", topics->items[0]);
    names_free(topics);
    names_add(topics, text_of(topic));
    free(topic);
}

static void plant_draw(SimulatedPlant *plant, uint64_t seed)
{
    *plant = (SimulatedPlant){.random = {seed}};
    scenario_draw(&plant->scenario, &plant->random);
    traffic_send(&plant->traffic, &plant->scenario, &plant->random);
    mishaps_draw(&(Mishaps){0}, &plant->traffic, &plant->scenario, &plant->random);
    traffic_sort(&plant->traffic);
    configure(plant);
    fill_stream(plant);
}

static void plant_free(SimulatedPlant *plant)
{
    config_free(&plant->config);
    free(plant->traffic.packets);
    free(plant->stream);
}

static void flush_runs_at_once(void *context, const Check *check, const RunReport *report)
{
    (void)check;
    (void)report;
    event_log_flush_pending_runs(&((Watcher *)context)->log);
}

static void deliver(Watcher *watcher, const StoredPacket *stored)
{
    const SimulatedPlant *plant = watcher->plant;
    const Packet *packet = stored->packet;
    fleet_grant(watcher->setup.whole_fleet, LAST_BUDGET);
    if (!packet) {
        partition_state_skip(watcher->state, stored->position);
        return;
    }
    Buffer name = {0}, payload = {0};
    packet_write(packet, &plant->scenario, &plant->config.streams[packet->side].encoding, &name,
                 &payload);
    bool has_rig = plant->shares_reference && packet->side == SKORO_SYSTEM;
    char *topic = string_print("%s%s", has_rig ? "r/" : "", name.data);
    partition_state_take(watcher->state, stored->position,
                         &(Message){text_of(topic), .payload = {payload.data, payload.size}},
                         (bool[]){packet->side == SKORO_REFERENCE, packet->side == SKORO_SYSTEM},
                         has_rig ? text_of("r") : (Text){0});
    free(topic);
    buffer_free(&name);
    buffer_free(&payload);
}

/* Notes the fields that a subscriber acts on. The times at which alarms clear may differ a
 * little. */
static void note_events(Watcher *watcher)
{
    static const char *const KEYS[] = {"type", "reason", "stream", "signal", "run", "state"};
    EventLog *log = &watcher->log;
    for (; log->published < log->count; event_log_note_published(log, log->published + 1)) {
        json_t *event = event_log_at(log, log->published), *line = json_array();
        for (size_t k = 0; k < COUNT(KEYS); k++)
            json_array_append(line, json_object_get(event, KEYS[k]));
        json_array_append_new(line, json_boolean(json_object_get(event, "follows")));
        json_write(line, &watcher->events);
        buffer_add_text(&watcher->events, "\n");
        json_decref(line);
    }
}

static void take_over(Watcher *watcher)
{
    Buffer saved = {0};
    StreamPosition decided = partition_state_decided(watcher->state);
    partition_state_save(watcher->state, &saved);
    saved_checksum = crc32_z(saved_checksum, (const Bytef *)saved.data, saved.size);
    partition_state_destroy(watcher->state);
    watcher->state =
        partition_state_create(&watcher->setup, decided, (Text){saved.data, saved.size});
    buffer_free(&saved);
    watcher->takeovers++;
}

/* Returns the events, one on each line. `deaths` is roughly how many takeovers to make at random;
 * more come just after events. */
static char *watch(SimulatedPlant *plant, double deaths, size_t *takeovers)
{
    Problem problem;
    Fleet *whole_fleet = fleet_create(&plant->config, -1, &problem);
    Watcher watcher = {.plant = plant, .log = event_log_create(0, "m")};
    watcher.setup = (PartitionStateSetup){&plant->config,
                                          whole_fleet,
                                          router_create(whole_fleet),
                                          {.run = flush_runs_at_once, .context = &watcher},
                                          &watcher.log,
                                          NULL};
    watcher.state = partition_state_create(&watcher.setup, (StreamPosition){0, NAN}, (Text){0});
    while (partition_state_last_seq(watcher.state) < plant->count) {
        deliver(&watcher, &plant->stream[partition_state_last_seq(watcher.state)]);
        bool is_eventful = watcher.log.count > watcher.log.published;
        note_events(&watcher);
        if (partition_state_is_live(watcher.state) &&
            random_chance(&plant->random, deaths / (is_eventful ? 20 : (double)plant->count)))
            take_over(&watcher);
    }
    *takeovers += watcher.takeovers;
    partition_state_destroy(watcher.state);
    router_destroy(watcher.setup.router);
    fleet_destroy(whole_fleet);
    event_log_free(&watcher.log);
    return watcher.events.data ? watcher.events.data : string_copy("");
}

TEST(a_line_of_successors_reports_what_one_monitor_would)
{
    size_t takeovers = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        SimulatedPlant plant;
        plant_draw(&plant, seed);
        char *undisturbed = watch(&plant, 0, &takeovers), *disturbed = watch(&plant, 4, &takeovers);
        if (strcmp(undisturbed, disturbed) != 0)
            fail_msg("seed %" PRIu64 ": one monitor tells\n%sand its successors\n%s", seed,
                     undisturbed, disturbed);
        free(undisturbed);
        free(disturbed);
        plant_free(&plant);
    }
    assert_true(takeovers > SEEDS);
    print_message("%zu saved states have the checksum %08lx\n", takeovers, saved_checksum);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_of_successors_reports_what_one_monitor_would),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
