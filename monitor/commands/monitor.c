/* `skoro monitor` loads a config, and runs the live monitor until it is stopped, either standalone
 * or as a member of a cluster. */
#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "adapters/transport/address.h"
#include "command.h"
#include "monitor/cluster/overview.h"
#include "monitor/live/standalone.h"
#include "monitor/web/dashboard.h"
#include "stop_signals.h"

/* The name includes the config's, which distinguishes two monitors on one host. */
static char *default_name(const char *path)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    return string_print("%s-%.*s", host, (int)strcspn(file, "."), file);
}

static const char *source_name(const Runtime *runtime, SkoroSide side)
{
    const char *address = links_address(&runtime->links, STREAM_NAMES[side]);
    return address ? address : stream_played_path(&runtime->config->streams[side]);
}

static void log_event_topics(const Config *config, const Transport *broker, const char *address)
{
    log_line("events under %s%c on %s at %s", config->publish.prefix,
             TOPIC_RULES[broker->syntax].separator, broker->noun, address);
}

static void log_startup(const Runtime *runtime, const Member *member, const HttpServer *dashboard)
{
    const Config *config = runtime->config;
    const Sink *socket = outbox_socket(runtime->outbox), *broker = outbox_broker(runtime->outbox);
    log_line("watching %zu check%s: the reference at %s, the system at %s", config->checks.count,
             config->checks.count == 1 ? "" : "s", source_name(runtime, SKORO_REFERENCE),
             source_name(runtime, SKORO_SYSTEM));
    if (socket)
        log_line("events at %s", socket->address);
    if (broker)
        log_event_topics(config, broker->transport, broker->address);
    if (member)
        log_event_topics(config, CLUSTER_TRANSPORT, member_events_address(member));
    if (dashboard)
        log_line("dashboard at %s", http_url(dashboard));
}

static void override(char **setting, const char *value)
{
    if (!value)
        return;
    free(*setting);
    *setting = string_copy(value);
}

/* An option may supply what these keys need, so the config alone cannot tell. */
static void warn_of_unused_keys(const Config *config)
{
    config_log_warnings(config);
    if (config->http_token_file && !config->http)
        log_line("warning: \"http_token_file\" is not used without \"http\" or --http");
    if (config->evidence_limit != DEFAULT_EVIDENCE_LIMIT && !config->evidence)
        log_line("warning: \"evidence_limit\" is not used without \"evidence\" or --evidence");
}

static bool load(Config *config, const Arguments *arguments, Problem *problem)
{
    bool is_scripted = has_option(arguments, "--stdin");
    const char *http = option_value(arguments, "--http");
    config->streams[0].may_be_piped = config->streams[1].may_be_piped = is_scripted;
    if (!config_load(config, arguments->operands, 1, CONFIG_LIVE, problem))
        return false;
    config->run_events |= is_scripted;
    override(&config->evidence, option_value(arguments, "--evidence"));
    override(&config->http, http);
    warn_of_unused_keys(config);
    if (http && !is_host_port(http))
        return FAIL(problem, "--http: \"%s\" is not an address such as 127.0.0.1:8080", http);
    return config->cluster.name || !has_option(arguments, "--replace-checks") ||
           FAIL(problem, "--replace-checks is for a config with \"cluster\"; leave it out");
}

/* Members of a cluster may share both a host and a config, so their names end with the process
 * id. */
static bool choose_name(Config *config, const Arguments *arguments, Problem *problem)
{
    const char *given = option_value(arguments, "--name");
    if (given && (given[0] == '\0' || !text_is_printable(text_of(given))))
        return FAIL(problem, "--name needs a printable text, such as bench-2");
    char **name = &config->publish.name;
    override(name, given);
    if (!*name)
        *name = default_name(arguments->operands[0]);
    if (config->cluster.name && !given) {
        char *base_name = *name;
        *name = string_print("%s-%ld", base_name, (long)getpid());
        text_make_printable(*name);
        free(base_name);
    }
    return true;
}

static bool serve(Service *service, HttpHandler *handler, void *context, const Member *member,
                  Problem *problem)
{
    const Runtime *runtime = service_runtime(service);
    HttpServer *dashboard = NULL;
    if (!dashboard_start(runtime->config, handler, context, &dashboard, problem))
        return false;
    signals_catch(service);
    log_startup(runtime, member, dashboard);
    service_run(service);
    signals_catch(NULL);
    http_stop(dashboard);
    return true;
}

static bool run_alone(Config *config, PrintStyle style, Problem *problem)
{
    Service *service = service_open(config, standalone_driver(), style, problem);
    bool has_run = service && serve(service, dashboard_answer, service, NULL, problem);
    service_close(service);
    return has_run;
}

static bool run_as_member(Config *config, PrintStyle style, bool wants_to_replace, Problem *problem)
{
    Member *member = member_create(config, wants_to_replace, problem);
    Service *service = member ? service_open(config, member_driver(member), style, problem) : NULL;
    Overview *overview = service ? overview_start(member, service, problem) : NULL;
    bool has_run = overview && serve(service, overview_answer, overview, member, problem) &&
                   member_is_accepted(member, problem);
    overview_stop(overview);
    service_close(service);
    return has_run;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
#ifdef M_ARENA_MAX
    /* glibc reserves 64 MiB for each thread's heap, which a cap on address space would count. */
    mallopt(M_ARENA_MAX, 3);
#endif
    Config config;
    config_init(&config);
    signals_catch(NULL);
    PrintStyle style = has_option(arguments, "--json") ? PRINT_JSON : PRINT_TEXT;
    bool has_run =
        load(&config, arguments, problem) && choose_name(&config, arguments, problem) &&
        (config.cluster.name
             ? run_as_member(&config, style, has_option(arguments, "--replace-checks"), problem)
             : run_alone(&config, style, problem));
    config_free(&config);
    return has_run ? EXIT_DONE : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--json", NULL, "print alarms as JSON Lines"},
    {"--stdin", NULL, "read the streams that the config omits from standard input, until it ends"},
    {"--evidence", "FOLDER", "save the samples around each alarm here (overrides the config)"},
    {"--http", "HOST:PORT", "serve the dashboard at this address (overrides the config)"},
    {"--name", "NAME", "this monitor's name on a broker and in a cluster"},
    {"--replace-checks", NULL, "replace a cluster's stored checks; no other member may be running"},
    {0},
};

const Command COMMAND_MONITOR = {
    .name = "monitor",
    .operands = "CONFIG",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "compare two live streams, and publish alarms",
    .description =
        "Subscribes to a reference and a system, and decides at each sample whether they\n"
        "still conform. It publishes alarms and statuses, and prints a line for each\n"
        "alarm. SIGINT and SIGTERM stop the monitor with exit status 0. SIGHUP makes it\n"
        "reopen its journal.",
    .options = {{.table = OPTIONS}},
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
