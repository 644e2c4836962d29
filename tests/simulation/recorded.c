#include "recorded.h"

#include "adapters/base/memory.h"
#include "intent.h"
#include "monitor/timeline/trigger.h"

enum { MAX_COLUMNS = MAX_TRUE_SIGNALS + 2 };

/* One side's file, as it is read. */
typedef struct {
    SkoroSide side;
    Check *check;
    const StreamBinding *binding;
    Trigger *trigger; /* may be null */
    size_t run;       /* SIZE_MAX before the first */
} Player;

static int64_t ignore_alarm(void *context, const AlarmEvent *event)
{
    (void)context;
    (void)event;
    return 1;
}

static void take_span(void *results, const Check *check, uint64_t pair, Span span)
{
    results_add_span(results, check, pair, span);
}

static void take_report(void *results, const Check *check, const RunReport *report)
{
    (void)check;
    results_add_report(results, report);
}

static void pass_result(void *player, TriggerResult result)
{
    check_set_trigger_result(((Player *)player)->check, ((Player *)player)->side, result);
}

static void pass_point(void *player, const Point *point)
{
    check_add(((Player *)player)->check, ((Player *)player)->side, point);
}

static void pass_lead_in(void *player, const Point *point)
{
    check_add_lead_in(((Player *)player)->check, ((Player *)player)->side, point);
}

static void pass_wait(void *player, double seconds)
{
    check_await_trigger(((Player *)player)->check, ((Player *)player)->side, seconds);
}

static void put(const Player *player, const char *name, Value value, double *row)
{
    size_t column = names_find(&player->binding->signals, text_of(name));
    if (column != NO_NAME && value.kind == VALUE_TEXT)
        state_intern(value.text, &row[column]);
    else if (column != NO_NAME)
        row[column] = value.real;
}

static void play(Player *player, const Packet *packet, const Scenario *scenario)
{
    if (packet->run != player->run) {
        RunStart start = {
            .label = {.text = ""}, .epoch = scenario->runs[packet->run].origin, .until = NAN};
        check_begin_run(player->check, player->side, &start);
        if (player->trigger)
            trigger_begin_run(player->trigger, &start);
        player->run = packet->run;
    }
    double row[MAX_COLUMNS];
    NumberText text;
    for (size_t k = 0; k < MAX_COLUMNS; k++)
        row[k] = absent_value();
    for (size_t k = 0; k < scenario->signals; k++) {
        if (!isnan(packet->values[k]))
            put(player, packet_name(scenario, packet->side, k),
                packet_value(packet, scenario, k, &text), row);
    }
    if (!packet->is_change)
        put(player, FLAG, real_value(packet->flag), row);
    /* A large timestamp is rounded as it is in a message. */
    double origin = scenario->runs[packet->run].origin,
           time = (origin + packet->timestamp) - origin;
    Point point = {time, row, {time, time}};
    if (player->trigger)
        trigger_add(player->trigger, &point);
    else
        pass_point(player, &point);
}

static int by_time(const void *first, const void *second)
{
    const Packet *a = first, *b = second;
    if (a->run != b->run)
        return a->run < b->run ? -1 : 1;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->serial < b->serial ? -1 : 1;
}

void recorded_check(Results *results, const Traffic *traffic, const Scenario *scenario,
                    const Config *config, const Fleet *fleet, bool measures)
{
    CheckConfig check_config = config->checks.items[0];
    check_config.horizon = INFINITY;
    const StreamBinding *bindings[2] = {fleet_binding(fleet, 0), fleet_binding(fleet, 1)};
    *results = (Results){0};
    Check *check = check_create(&(CheckSetup){
        &check_config, .inputs = {bindings[0]->columns.checks, bindings[1]->columns.checks},
        .streams = config->streams,
        .rules = {{"the reference", "the system"},
                  {SIZE_MAX, SIZE_MAX},
                  .ends_on_purpose = true,
                  .reports_every_run = true},
        .listener = {ignore_alarm, .compared = measures ? take_span : NULL, .run = take_report,
                     .context = results}});
    Player players[2];
    for (SkoroSide side = 0; side < 2; side++) {
        const Binding *columns = &bindings[side]->columns;
        players[side] = (Player){side, check, bindings[side], NULL, SIZE_MAX};
        if (scenario->intent.has_trigger)
            players[side].trigger = trigger_create(&(TriggerSetup){
                &columns->trigger, columns->width, columns->on_change, .limit = traffic->count,
                .lead_in = bindings[side]->lead_in, pass_result, pass_point, pass_lead_in,
                .report_wait = pass_wait, .context = &players[side]});
    }
    Packet *packets = duplicate(traffic->packets, traffic->count, sizeof *packets);
    qsort(packets, traffic->count, sizeof *packets, by_time);
    for (const Packet *packet = packets; packet < packets + traffic->count; packet++)
        play(&players[packet->side], packet, scenario);
    check_finish(check);
    free(packets);
    trigger_destroy(players[0].trigger);
    trigger_destroy(players[1].trigger);
    check_destroy(check);
}
