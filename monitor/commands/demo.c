/* `skoro demo` runs a simulated motor, its model and a monitor in one process. It subscribes to the
 * monitor's events as any client would, prints them, and checks that they match the injected
 * fault. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "adapters/os/clock.h"
#include "adapters/transport/zeromq/zeromq_transport.h"
#include "command.h"
#include "monitor/demo/bench.h"
#include "monitor/demo/cluster_demo.h"
#include "monitor/live/standalone.h"
#include "monitor/web/dashboard.h"
#include "stop_signals.h"

enum { BATCH = 256 };

static const double RUN_SECONDS = 7.5, MAX_SECONDS = 16, TICK = 0.005;

static const char CONFIG[] =
    "reference: {%s: %s, stale_after: 5s}\n"
    "system: {connect: \"%s\", stale_after: 5s}\n"
    "publish: {bind: \"tcp://127.0.0.1:*\"}\n"
    "http: \"%s\"\n"
    "status_interval: 250ms\n"
    "checks:\n"
    "  - {name: drive, signals: {speed: 2, current: 0.6}, time_tolerance: 20ms, horizon: 5s, "
    "clear_after: 500ms}\n"
    "  - {name: winding, signals: {temperature: 2}, time_tolerance: 200ms, horizon: 20s}\n";

/* What the demo has learnt from the monitor's events. Times are in stream time. */
typedef struct {
    bool has_status, was_ok_before, is_ok;
    bool is_diagnosed;      /* the latest diagnosis names the injected fault */
    size_t raised, cleared; /* counts of alarms */
    double detected_at, cleared_at, checked_until, shown_until;
} Observations;

/* Appends the event's diagnosis to the line, if it has one. */
static void add_diagnosis(Observations *seen, const json_t *event, Buffer *line)
{
    diagnosis_describe(event, "; diagnosis: ", line);
    const char *kind = json_text_at(json_object_get(event, "diagnosis"), "kind");
    seen->is_diagnosed = kind ? strcmp(kind, FAULT_NAMES[FAULT_GAIN]) == 0 : seen->is_diagnosed;
}

static void on_status(Observations *seen, const json_t *event)
{
    double time = json_number_at(event, "t");
    seen->has_status = true;
    if (!json_has_text(event, "check", "drive") || isnan(time))
        return;
    seen->checked_until = time;
    seen->is_ok = json_has_text(event, "state", "ok");
    seen->was_ok_before |= seen->is_ok && time < FAULT_BEGINS;
    if (time < seen->shown_until + 1 || (time >= FAULT_BEGINS && seen->is_ok))
        return;
    seen->shown_until = floor(time);
    Buffer line = {0};
    buffer_print(&line, "t=%4.2f  %-8s distance %.2f of 1, lag %s", time,
                 json_text_at(event, "state"), json_number_at(event, "distance"),
                 duration_rough_text(json_number_at(event, "lag")).text);
    add_diagnosis(seen, event, &line);
    buffer_add_text(&line, "\n");
    print_and_free(&line);
}

static void on_alarm(Observations *seen, const json_t *event)
{
    bool is_raised = json_has_text(event, "state", "raised");
    double time = json_number_at(event, is_raised ? "detected_at" : "cleared_at");
    if (json_object_get(event, "follows")) {
        printf("t=%4.2f  %-8s %s\n", time, "and", json_text_at(event, "message"));
        return;
    }
    ++*(is_raised ? &seen->raised : &seen->cleared);
    if (json_has_text(event, "reason", "distance"))
        *(is_raised ? &seen->detected_at : &seen->cleared_at) = time;
    seen->shown_until = is_raised ? time - 0.5 : seen->shown_until;
    Buffer line = {0};
    buffer_print(&line, "t=%4.2f  %-8s %s", time, is_raised ? "ALARM" : "cleared",
                 json_text_at(event, "message"));
    add_diagnosis(seen, event, &line);
    buffer_add_text(&line, "\n");
    print_and_free(&line);
}

static void on_event(void *context, const Message *message)
{
    json_t *event = event_parse(message->payload);
    if (event)
        (json_has_text(event, "type", "status") ? on_status : on_alarm)(context, event);
    json_decref(event);
}

static void print_fault_changes(double from, double until)
{
    double cycle = floor(from / CYCLE) * CYCLE;
    if (from < cycle + FAULT_BEGINS && until >= cycle + FAULT_BEGINS)
        printf("t=%4.2f  (fault injected: the tachometer slips)\n", cycle + FAULT_BEGINS);
    if (from < cycle + FAULT_ENDS && until >= cycle + FAULT_ENDS)
        printf("t=%4.2f  (fault removed)\n", cycle + FAULT_ENDS);
}

static bool play(Bench *bench, Source *events, const Config *config, bool is_endless,
                 Observations *seen, Problem *problem)
{
    Receiver receiver = {on_event, NULL, seen};
    double opened = clock_now(), start = opened;
    while (!signals_stop_requested() && (is_endless || (seen->checked_until < RUN_SECONDS - 0.1 &&
                                                        clock_now() - opened < MAX_SECONDS))) {
        sources_wait(&events, 1, -1, TICK);
        source_drain(events, BATCH, &receiver);
        /* Until a status arrives, the subscription may not be active, and an alarm could be
         * missed. */
        if (!seen->has_status)
            start = clock_now();
        double before = bench_time(bench);
        if (seen->has_status &&
            !bench_run_until(bench, fmin(clock_now() - start, is_endless ? INFINITY : RUN_SECONDS),
                             config->checks.items, problem))
            return false;
        print_fault_changes(before, bench_time(bench));
        fflush(stdout);
    }
    return true;
}

static ExitStatus print_conclusion(const Observations *seen, const Bench *bench)
{
    bool is_as_planned = seen->was_ok_before && seen->raised == 1 && seen->cleared == 1 &&
                         seen->is_diagnosed && seen->is_ok && seen->detected_at >= FAULT_BEGINS &&
                         seen->detected_at < FAULT_ENDS && seen->cleared_at > FAULT_ENDS;
    if (!is_as_planned) {
        printf("\nThe demo did not go as it should: %zu alarms were raised and %zu cleared, by "
               "t=%.2f.\n",
               seen->raised, seen->cleared, seen->checked_until);
        return EXIT_VIOLATES;
    }
    printf("\nWhile the motor was healthy, a comparison at equal times would have flagged %zu of "
           "%zu samples.\n"
           "skoro raised no alarm then, caught the fault %s after it began, named it, and saw it "
           "recover.\n",
           bench->flagged_samples, bench->healthy_samples,
           duration_rough_text(seen->detected_at - FAULT_BEGINS).text);
    return EXIT_DONE;
}

static void *run_service(void *service)
{
    service_run(service);
    return NULL;
}

static ExitStatus run_demo(Bench *bench, Service *service, const HttpServer *dashboard,
                           Problem *problem)
{
    const Runtime *runtime = service_runtime(service);
    Endpoint endpoint = {.transport = &TRANSPORT_CONNECT,
                         .address = string_copy(outbox_socket(runtime->outbox)->address)};
    Source *events = source_open(
        &endpoint, &(SourceOptions){.max_message = 1 << 16, .label.is_quiet = true}, problem);
    free(endpoint.address);
    pthread_t thread;
    if (!events || pthread_create(&thread, NULL, run_service, service) != 0) {
        problem_set(problem, "cannot start the demo's monitor: %s",
                    events ? "no thread" : problem->text);
        source_close(events);
        return EXIT_BAD_INPUT;
    }
    printf("A model of a PID-driven motor %s at 1000 Hz. The real motor publishes at 800 "
           "Hz, with\n"
           "noise, and gets each command 4 to 14 ms late. The monitor allows 2 rad/s, 0.6 A and 20 "
           "ms.\n\n",
           bench->sinks[SKORO_REFERENCE] ? "publishes" : "runs as an FMU");
    if (dashboard)
        printf("Dashboard: %s  (a fault comes every %g s; Ctrl-C stops)\n\n", http_url(dashboard),
               CYCLE);
    Observations seen = {.detected_at = NAN, .cleared_at = NAN};
    bool is_played = play(bench, events, runtime->config, dashboard != NULL, &seen, problem);
    service_stop(service);
    pthread_join(thread, NULL);
    source_close(events);
    return !is_played ? EXIT_BAD_INPUT : dashboard ? EXIT_DONE : print_conclusion(&seen, bench);
}

static bool configure(Config *config, const Bench *bench, const char *fmu, const char *http,
                      Problem *problem)
{
    /* A JSON string is valid YAML, so this quotes any path safely. */
    json_t *source = json_string(fmu ? fmu : bench->sinks[SKORO_REFERENCE]->address);
    char *quoted = json_dumps(source, JSON_ENCODE_ANY);
    char *text = string_print(CONFIG, fmu ? "fmu" : "connect", quoted ? quoted : "null",
                              bench->sinks[SKORO_SYSTEM]->address, http);
    bool is_valid = config_parse(config, "the demo's config", text_of(text), CONFIG_LIVE, problem);
    free(text);
    free(quoted);
    json_decref(source);
    return is_valid;
}

static ExitStatus run_cluster(const Arguments *arguments, Problem *problem)
{
    static const char DEBIAN_SERVER[] = "/usr/sbin/nats-server";
    const char *server = option_value(arguments, "--nats-server");
    if (!has_option(arguments, "--cluster") ||
        arguments->given_count > 1 + (size_t)(server != NULL)) {
        problem_set(problem,
                    "--cluster and --nats-server go with each other, and with no other option");
        return EXIT_BAD_INPUT;
    }
    server = server ? server : DEBIAN_SERVER;
    if (access(server, X_OK) != 0) {
        problem_set(problem, "%s: %s; install nats-server, or give its path with --nats-server",
                    server, strerror(errno));
        return EXIT_BAD_INPUT;
    }
    signals_catch(NULL);
    char *program = realpath("/proc/self/exe", NULL);
    ClusterDemoResult result =
        cluster_demo_run(program ? program : "skoro", server, signals_stop_requested, problem);
    free(program);
    return result == CLUSTER_DEMO_PASSED   ? EXIT_DONE
           : result == CLUSTER_DEMO_FAILED ? EXIT_VIOLATES
                                           : EXIT_BAD_INPUT;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    if (has_option(arguments, "--cluster") || has_option(arguments, "--nats-server"))
        return run_cluster(arguments, problem);
    const char *http = option_value(arguments, "--http"), *fmu = option_value(arguments, "--fmu");
    if (!http)
        http = has_option(arguments, "--serve") ? "127.0.0.1:0" : "off";
    Bench bench;
    Config config;
    config_init(&config);
    signals_catch(NULL);
    Service *service =
        bench_open(&bench, !fmu, problem) && configure(&config, &bench, fmu, http, problem)
            ? service_open(&config, standalone_driver(), PRINT_NOTHING, problem)
            : NULL;
    HttpServer *dashboard = NULL;
    ExitStatus status =
        service && dashboard_start(&config, dashboard_answer, service, &dashboard, problem)
            ? run_demo(&bench, service, dashboard, problem)
            : EXIT_BAD_INPUT;
    http_stop(dashboard);
    service_close(service);
    bench_close(&bench);
    config_free(&config);
    return status;
}

static const Option OPTIONS[] = {
    {"--serve", NULL, "keep running, and serve the dashboard on a free port"},
    {"--http", "HOST:PORT", "keep running, and serve the dashboard at this address"},
    {"--fmu", "FILE", "have the monitor run the model itself; FILE is motor.fmu"},
    {"--cluster", NULL, "instead, run 100 rigs on a cluster, and kill a monitor and a server"},
    {"--nats-server", "FILE", "with --cluster, the server program (default /usr/sbin/nats-server)"},
    {0},
};

const Command COMMAND_DEMO = {
    .name = "demo",
    .operands = "",
    .summary = "run a simulated rig and a monitor, over real sockets",
    .description =
        "Simulates a motor and a model of it, and streams both to a monitor. The motor\n"
        "first conforms, then develops a fault, and then recovers. The exit status is 0\n"
        "only if the monitor reports exactly that sequence.",
    .options = {{.table = OPTIONS}},
    .examples =
        "  skoro demo\n  skoro demo --serve\n  skoro demo --fmu /usr/share/skoro/motor.fmu\n"
        "  skoro demo --cluster\n",
    .run = run,
};
