/* `skoro watch` subscribes to a monitor's events, and prints them. */
#include <stdlib.h>

#include "adapters/os/clock.h"
#include "endpoint_options.h"
#include "stop_signals.h"

enum { BATCH = 256 };

static const double SILENCE_WARNING_SECONDS = 5, TICK = 0.1;

typedef struct {
    bool as_json, shows_statuses;
    double received_at;
    bool has_warned;
    double seq;      /* the latest; NaN before the first */
    bool tracks_seq; /* false on a broker, where several monitors may each have a sequence */
    LogLimit foreign_messages;
} Watch;

/* Reports missed alarms. `seq` counts alarm events, and other events repeat the latest value. */
static void track_seq(Watch *watch, const json_t *event, bool is_alarm)
{
    double seq = json_number_at(event, "seq"), missed = seq - watch->seq - is_alarm;
    if (watch->tracks_seq && !json_object_get(event, "member") && missed > 0)
        log_line("%.0f alarm event%s missed", missed, missed == 1 ? " was" : "s were");
    watch->seq = seq;
}

static void on_message(void *context, const Message *message)
{
    Watch *watch = context;
    json_t *event = NULL;
    for (size_t k = message_frame_count(message); !event && k > 0; k--)
        event = event_parse(message_frame(message, k - 1));
    if (!event) {
        if (message->payload.size > 0)
            log_limited(&watch->foreign_messages, clock_now(),
                        "a message is not a monitor's event; for samples, try `skoro inspect`");
        return;
    }
    watch->received_at = clock_now();
    watch->has_warned = false;
    const char *type = json_text_at(event, "type");
    track_seq(watch, event, strcmp(type, "alarm") == 0);
    if (watch->shows_statuses || strcmp(type, "status") != 0) {
        Buffer line = {0};
        if (watch->as_json)
            json_write(event, &line);
        else
            event_describe(event, &line);
        buffer_add_text(&line, "\n");
        print_and_free(&line);
    }
    json_decref(event);
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    const Transport *transport = transport_of_url(arguments->operands[0]);
    bool is_broker = transport->publishes == PUBLISH_ON_BROKER;
    const TopicRules *rules = &TOPIC_RULES[transport->syntax];
    const char *prefix = option_value(arguments, "--prefix");
    if (prefix && !is_broker)
        log_line("warning: --prefix is not used, since %s is not a broker", transport->name);
    char *topic = is_broker ? string_print("%s%c%c", prefix ? prefix : DEFAULT_EVENT_PREFIX,
                                           rules->separator, rules->all_levels)
                            : NULL;
    Source *source = source_from(arguments, topic, problem);
    free(topic);
    if (!source)
        return EXIT_BAD_INPUT;
    signals_catch(NULL);
    Watch watch = {has_option(arguments, "--json"), !has_option(arguments, "--alarms"), clock_now(),
                   .seq = NAN, .tracks_seq = !is_broker};
    Receiver receiver = {on_message, NULL, &watch};
    while (!signals_stop_requested() && fflush(stdout) == 0) {
        sources_wait(&source, 1, -1, TICK);
        source_drain(source, BATCH, &receiver);
        if (!watch.has_warned && clock_now() - watch.received_at > SILENCE_WARNING_SECONDS) {
            log_line(
                "no event has come from %s for %g s; is the monitor running, and publishing there?",
                source->address, SILENCE_WARNING_SECONDS);
            watch.has_warned = true;
        }
    }
    source_close(source);
    return EXIT_DONE;
}

static const Option OPTIONS[] = {
    {"--json", NULL, "print events as JSON Lines"},
    {"--alarms", NULL, "do not print statuses"},
    {"--bind", NULL, "bind the endpoint, for a monitor that connects"},
    {"--prefix", "TOPIC",
     "on a broker, the monitor's topic prefix (default " DEFAULT_EVENT_PREFIX ")"},
    {0},
};

const Command COMMAND_WATCH = {
    .name = "watch",
    .operands = "ENDPOINT",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "print a running monitor's events",
    .description =
        "Prints a monitor's alarms and statuses until it is interrupted. ENDPOINT is the\n"
        "URL at which the monitor publishes, such as tcp://HOST:PORT for ZeroMQ,\n"
        "mqtt://HOST:PORT or nats://HOST:PORT.",
    .options = {{.table = OPTIONS}, {.build = setting_options}},
    .examples =
        "  skoro watch tcp://127.0.0.1:5557\n  skoro watch mqtt://127.0.0.1:1883 --alarms --json\n",
    .run = run,
};
