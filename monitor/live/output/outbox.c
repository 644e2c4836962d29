#include "outbox.h"

#include "adapters/base/memory.h"
#include "adapters/journal.h"
#include "adapters/os/clock.h"
#include "adapters/os/console.h"
#include "adapters/transport/topic.h"

enum { MAX_RECENT = 500, CLOSING_TIMEOUT_MS = 500 };

struct Outbox {
    const PublishConfig *config;
    PrintStyle style;
    char *name;            /* the monitor's name on a broker */
    Sink *socket, *broker; /* either may be null */
    Journal *journal;      /* may be null */
    Console *console;
    int64_t seq;
    json_t *waiting, *recent; /* alarm events, the oldest first */
    Buffer topic, payload;
    LogLimit failures;
};

static void send_to(Outbox *outbox, Sink *sink, const json_t *event, Text payload,
                    SendPurpose purpose)
{
    Buffer *topic = &outbox->topic;
    event_topic(event, outbox->config->prefix, sink->transport->syntax, topic);
    Problem problem;
    if (!sink_send(sink, &(Message){{topic->data, topic->size}, .payload = payload}, purpose,
                   &problem))
        log_limited(&outbox->failures, clock_now(), "an event was not published: %s", problem.text);
}

static void publish(Outbox *outbox, json_t *event, SendPurpose purpose)
{
    Text payload = event_payload(event, outbox->config->as_json, &outbox->payload);
    if (outbox->socket)
        send_to(outbox, outbox->socket, event, payload, purpose);
    if (outbox->broker)
        send_to(outbox, outbox->broker, event, payload, purpose);
}

static int64_t add_alarm(Outbox *outbox, json_t *event)
{
    if (outbox->journal)
        journal_add(outbox->journal, event);
    json_array_append_new(outbox->waiting, event);
    return outbox->seq;
}

int64_t outbox_alarm(Outbox *outbox, const AlarmEvent *alarm)
{
    return add_alarm(outbox, alarm_json(alarm, ++outbox->seq, clock_wall()));
}

void outbox_pass_on(Outbox *outbox, json_t *event)
{
    if (json_object_get(event, "reason"))
        add_alarm(outbox, json_incref(event));
    else
        outbox_run(outbox, event);
}

static void print(Outbox *outbox, json_t *event)
{
    Buffer *line = &outbox->payload;
    buffer_clear(line);
    if (outbox->style == PRINT_JSON)
        json_write(event, line);
    else
        event_describe(event, line);
    console_add_line(outbox->console, buffer_text(line));
}

bool outbox_flush(Outbox *outbox)
{
    size_t count = json_array_size(outbox->waiting);
    if (count == 0)
        return false;
    if (outbox->journal)
        journal_sync(outbox->journal);
    for (size_t k = 0; k < count; k++)
        publish(outbox, json_array_get(outbox->waiting, k), SEND_EVENT);
    for (size_t k = 0; outbox->style != PRINT_NOTHING && k < count; k++)
        print(outbox, json_array_get(outbox->waiting, k));
    console_flush(outbox->console, 0);
    json_array_extend(outbox->recent, outbox->waiting);
    json_array_clear(outbox->waiting);
    while (json_array_size(outbox->recent) > MAX_RECENT)
        json_array_remove(outbox->recent, 0);
    return true;
}

void outbox_tick(Outbox *outbox)
{
    outbox_flush(outbox);
    if (outbox->journal)
        journal_sync(outbox->journal);
    console_flush(outbox->console, 0);
}

typedef struct {
    Outbox *outbox;
    IsWatched *is_watched;
    void *context;
} RetainedFilter;

static void withdraw_if_unwatched(void *context, const Message *retained)
{
    const RetainedFilter *filter = context;
    json_t *status = event_parse(retained->payload);
    const char *monitor = json_text_at(status, "monitor"), *check = json_text_at(status, "check"),
               *rig = json_text_at(status, "rig");
    if (monitor && check && strcmp(monitor, filter->outbox->name) == 0 &&
        !filter->is_watched(filter->context, check, rig))
        outbox_withdraw_status(filter->outbox, check, rig);
    json_decref(status);
}

void outbox_tick_links(Outbox *outbox, IsWatched *is_watched, void *context)
{
    Receiver receiver = {withdraw_if_unwatched, NULL,
                         &(RetainedFilter){outbox, is_watched, context}};
    if (outbox->socket)
        sink_tick(outbox->socket, &receiver);
    if (outbox->broker)
        sink_tick(outbox->broker, &receiver);
}

static void print_now(Outbox *outbox, json_t *event)
{
    if (outbox->style == PRINT_NOTHING)
        return;
    print(outbox, event);
    console_flush(outbox->console, 0);
}

void outbox_print(Outbox *outbox, json_t *event)
{
    if (outbox->style == PRINT_JSON)
        print_now(outbox, event);
}

void outbox_run(Outbox *outbox, json_t *event)
{
    outbox_flush(outbox);
    publish(outbox, event, SEND_EVENT);
    print_now(outbox, event);
}

void outbox_status(Outbox *outbox, const StatusEvent *status, bool is_printed)
{
    outbox_flush(outbox);
    if (!outbox->socket && !outbox->broker && !is_printed)
        return;
    json_t *event = status_json(status, clock_wall());
    json_put_text(event, "monitor", outbox->name);
    publish(outbox, event, SEND_STATUS);
    if (is_printed)
        print_now(outbox, event);
    json_decref(event);
}

void outbox_withdraw_status(Outbox *outbox, const char *check, const char *rig)
{
    if (!outbox->broker)
        return;
    json_t *status = json_pack("{ss}", "type", "status");
    json_put_text(status, "check", check);
    json_put_text(status, "rig", rig);
    send_to(outbox, outbox->broker, status, text_of(""), SEND_WITHDRAWAL);
    json_decref(status);
}

void outbox_close_old_alarms(Outbox *outbox)
{
    if (!outbox->journal)
        return;
    outbox->seq = journal_last_seq(outbox->journal);
    json_t *open = journal_open_alarms(outbox->journal);
    for (size_t k = 0; k < json_array_size(open); k++)
        add_alarm(outbox,
                  alarm_cleared_json(
                      json_array_get(open, k), ++outbox->seq, clock_wall(),
                      "the monitor restarted; if the fault lasts, it will be raised again"));
    json_decref(open);
}

static Text presence(const Outbox *outbox, const char *state, Buffer *payload)
{
    json_t *event = json_pack("{ss ss}", "type", "monitor", "state", state);
    json_put_text(event, "name", outbox->name);
    Text text = event_payload(event, outbox->config->as_json, payload);
    json_decref(event);
    return text;
}

static LinkLabel label_of(const Outbox *outbox)
{
    return (LinkLabel){"events", outbox->style == PRINT_NOTHING};
}

static Sink *open_broker(Outbox *outbox, Problem *problem)
{
    outbox->name = string_copy(outbox->config->name);
    text_make_printable(outbox->name);
    Buffer topic = {0}, online = {0}, offline = {0};
    buffer_print(&topic, "%s/monitor", outbox->config->prefix);
    topic_add_level(&topic, TOPICS_MQTT, outbox->name);
    char *statuses = string_print("%s/status/#", outbox->config->prefix);
    SinkOptions options = {.presence_topic = topic.data,
                           .online = presence(outbox, "online", &online),
                           .offline = presence(outbox, "offline", &offline),
                           .retained_filter = statuses,
                           .label = label_of(outbox)};
    Sink *sink = sink_open(&outbox->config->broker, &options, problem);
    buffer_free(&topic);
    free(statuses);
    buffer_free(&online);
    buffer_free(&offline);
    return sink;
}

static bool open_outputs(Outbox *outbox, const Config *config, Problem *problem)
{
    const PublishConfig *publish = &config->publish;
    if (config->journal && !(outbox->journal = journal_open(config->journal, problem)))
        return false;
    if (publish->socket.transport &&
        !(outbox->socket =
              sink_open(&publish->socket, &(SinkOptions){.label = label_of(outbox)}, problem)))
        return FAIL(problem, "publish: %s", problem->text);
    if (publish->broker.transport && !(outbox->broker = open_broker(outbox, problem)))
        return FAIL(problem, "publish: %s", problem->text);
    return true;
}

Outbox *outbox_open(const Config *config, PrintStyle style, Problem *problem)
{
    Outbox *outbox = allocate(1, sizeof *outbox);
    *outbox = (Outbox){.config = &config->publish,
                       .style = style,
                       .console = console_create(),
                       .waiting = json_array(),
                       .recent = json_array()};
    if (open_outputs(outbox, config, problem))
        return outbox;
    outbox_close(outbox);
    return NULL;
}

void outbox_close(Outbox *outbox)
{
    if (!outbox)
        return;
    outbox_flush(outbox);
    console_flush(outbox->console, CLOSING_TIMEOUT_MS);
    sink_close(outbox->socket);
    sink_close(outbox->broker);
    journal_close(outbox->journal);
    console_destroy(outbox->console);
    json_decref(outbox->waiting);
    json_decref(outbox->recent);
    buffer_free(&outbox->topic);
    buffer_free(&outbox->payload);
    free(outbox->name);
    free(outbox);
}

void outbox_reopen_journal(Outbox *outbox)
{
    if (outbox->journal)
        journal_reopen(outbox->journal);
}

const char *outbox_journal_trouble(const Outbox *outbox)
{
    return outbox->journal ? journal_trouble(outbox->journal) : NULL;
}

int64_t outbox_seq(const Outbox *outbox)
{
    return outbox->seq;
}

json_t *outbox_copy_alarms(const Outbox *outbox)
{
    return json_copy(outbox->recent);
}

json_t *outbox_find_alarm(const Outbox *outbox, int64_t seq)
{
    /* The two lists end with the newest, and seq rises by one. */
    const json_t *waiting = outbox->waiting, *recent = outbox->recent;
    uint64_t age = (uint64_t)outbox->seq - (uint64_t)seq;
    if (age < json_array_size(waiting))
        return json_array_get(waiting, json_array_size(waiting) - 1 - (size_t)age);
    age -= json_array_size(waiting);
    return age < json_array_size(recent)
               ? json_array_get(recent, json_array_size(recent) - 1 - (size_t)age)
               : NULL;
}

const Sink *outbox_socket(const Outbox *outbox)
{
    return outbox->socket;
}

const Sink *outbox_broker(const Outbox *outbox)
{
    return outbox->broker;
}
