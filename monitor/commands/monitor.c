#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "command.h"
#include "monitor/live/solo.h"
#include "monitor/web/dashboard.h"
#include "signals.h"

/* Two monitors on one host have two configs. */
static char *default_name(const char *path)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    return string_print("%s-%.*s", host, (int)strcspn(file, "."), file);
}

static const char *origin_of(const Parts *parts, SkoroSide side)
{
    const char *address = links_address(&parts->links, STREAM_NAMES[side]);
    return address ? address : stream_played_path(&parts->config->streams[side]);
}

static void announce(const Parts *parts, const HttpServer *dashboard)
{
    const Config *config = parts->config;
    const Sink *socket = outbox_socket(parts->outbox), *broker = outbox_broker(parts->outbox);
    log_line("watching %zu check%s: the reference at %s, the system at %s", config->checks.count,
             config->checks.count == 1 ? "" : "s", origin_of(parts, SKORO_REFERENCE),
             origin_of(parts, SKORO_SYSTEM));
    if (socket)
        log_line("events at %s", socket->address);
    if (broker)
        log_line("events under %s%s at %s", config->publish.prefix,
                 broker->transport->syntax == TOPICS_MQTT ? "/ on the MQTT broker" : ". on NATS",
                 broker->address);
    if (dashboard)
        log_line("dashboard at %s", http_url(dashboard));
}

static bool load(Config *config, const Arguments *arguments, Problem *problem)
{
    bool is_scripted = has_option(arguments, "--stdin");
    const char *evidence = option_value(arguments, "--evidence");
    config->streams[0].may_be_piped = config->streams[1].may_be_piped = is_scripted;
    if (!config_load(config, arguments->operands[0], CONFIG_LIVE, problem))
        return false;
    config->run_events |= is_scripted;
    if (evidence) {
        free(config->evidence);
        config->evidence = string_copy(evidence);
    }
    return true;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
#ifdef M_ARENA_MAX
    /* glibc reserves 64 MiB for each thread's heap, which a cap on address space would count. */
    mallopt(M_ARENA_MAX, 3);
#endif
    const char *path = arguments->operands[0];
    char *name = default_name(path);
    Config config;
    config_init(&config);
    signals_catch(NULL);
    PrintStyle style = has_option(arguments, "--json") ? PRINT_JSON : PRINT_TEXT;
    Service *service = load(&config, arguments, problem)
                           ? service_open(&config, solo_driver(), style, name, problem)
                           : NULL;
    HttpServer *dashboard = NULL;
    bool is_open = service && dashboard_start(service, &dashboard, problem);
    if (is_open) {
        signals_catch(service);
        announce(service_parts(service), dashboard);
        service_run(service);
        signals_catch(NULL);
    }
    http_stop(dashboard);
    service_close(service);
    config_free(&config);
    free(name);
    return is_open ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--json", NULL, "print alarms as JSON Lines"},
    {"--stdin", NULL,
     "take the streams that the config leaves out from standard input, and stop at its end"},
    {"--evidence", "FOLDER", "keep the samples around each alarm here, whatever the config says"},
    {0},
};

const Command COMMAND_MONITOR = {
    .name = "monitor",
    .operands = "CONFIG",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "watch two live streams, and publish alarms",
    .description = "Subscribes to a reference and a system, decides on each sample whether they "
                   "still conform,\n"
                   "and publishes alarms and statuses. It prints a line for each alarm. SIGINT and "
                   "SIGTERM stop\n"
                   "it with status 0; SIGHUP reopens its journal.",
    .options = {OPTIONS},
    .examples = "  skoro monitor rig.yaml\n\n"
                "  # rig.yaml\n"
                "  reference: {connect: tcp://127.0.0.1:5555, topic: ref}\n"
                "  system: {connect: tcp://127.0.0.1:5556, topic: sut}\n"
                "  publish: {bind: tcp://127.0.0.1:5557}\n"
                "  checks:\n"
                "    - name: drive\n"
                "      signals: {speed: 0.5, torque: 2}\n"
                "      time_tolerance: 20ms\n",
    .run = run,
};
