#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "command.h"
#include "signals.h"

/* Two monitors on one host have two configs. */
static char *default_name(const char *path)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    return string_print("%s-%.*s", host, (int)strcspn(file, "."), file);
}

static void announce(const Service *service)
{
    const Intake *intake = &service->intake;
    const Config *config = service->config;
    const char *reference =
        config->streams[0].file ? config->streams[0].file : intake->sources[0]->address;
    log_line("watching %zu check%s: the reference at %s, the system at %s", config->checks.count,
             config->checks.count == 1 ? "" : "s", reference,
             intake->sources[intake->count - 1]->address);
    if (service->outbox.socket)
        log_line("events at %s", service->outbox.socket->address);
    if (service->outbox.broker)
        log_line("events under %s/ on the MQTT broker at %s", config->publish.prefix,
                 service->outbox.broker->address);
    if (service->http)
        log_line("dashboard at %s", http_url(service->http));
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
    Service *service = config_load(&config, path, CONFIG_LIVE, problem)
                           ? service_open(&config, style, name, problem)
                           : NULL;
    ExitStatus status = service ? EXIT_DONE : EXIT_BAD_INPUT;
    if (service) {
        signals_catch(service);
        announce(service);
        service_run(service);
        signals_catch(NULL);
        service_close(service);
    }
    config_free(&config);
    free(name);
    return status;
}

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
    .options = {(const Option[]){{"--json", NULL, "print alarms as JSON Lines"}, {0}}},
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
