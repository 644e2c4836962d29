#include "traffic.h"

#include "adapters/base/memory.h"
#include "adapters/codec/msgpack_io.h"
#include "adapters/event.h"
#include "intent.h"

static const double NOISE = 0.4, GARBAGE = -999;

/* One topic of one side, in one run. */
typedef struct {
    Traffic *traffic;
    const Scenario *scenario;
    Random *random;
    SkoroSide side;
    size_t topic, run;
    int64_t seq;
    double last_change; /* the value that was last sent on change, or NaN */
    size_t step;        /* counts the run's steps, from some phase of the slow signal */
} Sender;

void traffic_add(Traffic *traffic, Packet packet)
{
    if (traffic->count == traffic->capacity) {
        traffic->capacity = 2 * traffic->capacity + 256;
        traffic->packets = reallocate(traffic->packets, traffic->capacity, sizeof packet);
    }
    packet.serial = traffic->count;
    traffic->packets[traffic->count++] = packet;
}

static double value_of(const Sender *sender, size_t signal, double time, bool is_after)
{
    const Scenario *scenario = sender->scenario;
    /* The nudge keeps an edge from being lost to rounding. */
    double nudged = time + (is_after ? 1e-9 : -1e-9);
    const Windows *windows = &scenario->intent.windows;
    if (windows->has_garbage && windows->applies[sender->side] &&
        !scenario_is_on_change(scenario, signal) && !intent_flag(scenario, sender->side, time))
        return GARBAGE;
    if (time < 0 && signal == 0)
        return BAND * (double)sender->run + BEFORE_TRIGGER;
    if (sender->side == SKORO_REFERENCE)
        return scenario_value(scenario, sender->run, signal, nudged);
    const Fault *fault = &scenario->runs[sender->run].fault;
    bool is_faulty = fault->is_planted && fault->signal == signal && time >= fault->span.from &&
                     time < fault->span.until;
    return scenario_value(scenario, sender->run, signal, nudged - scenario->lag) +
           (!is_faulty                              ? 0
            : fault->alternates && sender->step % 2 ? -fault->offset
                                                    : fault->offset) +
           (signal == 0 ? intent_tolerated_error(scenario, sender->run,
                                                 llround(time / scenario->steps[SKORO_SYSTEM][0]))
                        : 0) +
           (scenario_is_on_change(scenario, signal)
                ? 0
                : random_between(sender->random, -NOISE, NOISE));
}

static void send_sample(Sender *sender, double time, bool is_after, bool is_change)
{
    const Scenario *scenario = sender->scenario;
    double wall = scenario->runs[sender->run].starts_at + time;
    if (sender->side == SKORO_REFERENCE)
        wall = wall * scenario->model_pace + scenario->model_delay;
    Packet packet = {sender->side,
                     sender->topic,
                     sender->run,
                     time,
                     time + scenario->runs[sender->run].leads[sender->side],
                     {NAN, NAN, NAN},
                     is_change,
                     .arrives_at = wall + scenario->latencies[sender->side][sender->topic],
                     .flag = intent_flag(scenario, sender->side, time)};
    bool has_any = false;
    for (size_t k = 0; k < scenario->signals; k++) {
        if ((scenario->has_topic_each && k != sender->topic) ||
            scenario_is_on_change(scenario, k) != is_change ||
            (scenario_is_slow(scenario, k) &&
             sender->step % scenario->slow_steps[sender->side] != 0))
            continue;
        packet.values[k] = value_of(sender, k, time, is_after);
        has_any = !is_change || packet.values[k] != sender->last_change;
        sender->last_change = is_change ? packet.values[k] : sender->last_change;
    }
    if (!has_any)
        return;
    packet.seq = sender->seq++;
    traffic_add(sender->traffic, packet);
}

static double earlier_if_after(double best, double time, double after)
{
    return time > after && time < best ? time : best;
}

/* The first moment after `after` at which the side's signals may bend or jump. */
static double next_corner(const Sender *sender, double after)
{
    const TrueRun *run = &sender->scenario->runs[sender->run];
    double lag = sender->side == SKORO_SYSTEM ? sender->scenario->lag : 0, next = INFINITY;
    for (const Edge *edge = run->edges; edge < run->edges + run->edge_count; edge++) {
        next = earlier_if_after(next, edge->time + lag, after);
        next = earlier_if_after(next, edge->time + edge->ramp + lag, after);
    }
    if (sender->side == SKORO_REFERENCE || !run->fault.is_planted)
        return next;
    return earlier_if_after(earlier_if_after(next, run->fault.span.from, after),
                            run->fault.span.until, after);
}

static void send_at_fixed_rate(Sender *sender)
{
    const TrueRun *run = &sender->scenario->runs[sender->run];
    double step = sender->scenario->steps[sender->side][sender->topic];
    double length = sender->side == SKORO_SYSTEM ? run->system_length : run->length;
    double lead = run->leads[sender->side], corner = -lead;
    /* Without a label, a topic that goes back to a later time than it began with is no new run. */
    bool must_start_at_once = sender->scenario->has_topic_each && !sender->scenario->has_labels;
    sender->step = must_start_at_once ? 0 : random_below(sender->random, LONGEST_LEAD);
    for (size_t k = 0; (double)k * step - lead <= length + 1e-9; k++, sender->step++) {
        double time = (double)k * step - lead;
        while (corner <= time) {
            send_sample(sender, corner, true, true);
            corner = next_corner(sender, corner);
        }
        if (time < run->pause.from || time > run->pause.until)
            send_sample(sender, time, true, false);
    }
}

/* Sends as a solver does: it stops at each corner, sends both sides of a jump, and then takes ever
 * longer steps. */
static void send_with_variable_steps(Sender *sender)
{
    const Scenario *scenario = sender->scenario;
    double length = scenario->runs[sender->run].length,
           growth = random_between(sender->random, 1.2, 6);
    double min = scenario->steps[SKORO_REFERENCE][0] / 2, step = min;
    /* Without seq, a step that takes longer than `stale_after` looks like an outage. Smoothing
     * waits for one more step, which never comes after the last. */
    double max =
        scenario->has_seq && scenario->model_pace < 1 && scenario->intent.smooth == 0 ? INFINITY
        : scenario->intent.smooth > 0 ? scenario->stale_after / 4 / fmax(1, scenario->model_pace)
                                      : scenario->stale_after / 2 / scenario->model_pace;
    send_sample(sender, 0, true, true);
    send_sample(sender, 0, true, false);
    for (double time = 0; time < length;) {
        double corner = fmin(next_corner(sender, time), length);
        time = time + 1.01 * step < corner ? time + step : corner;
        step = time == corner ? min : fmin(step * growth, max);
        send_sample(sender, time, false, false);
        send_sample(sender, time, true, true);
        for (size_t k = 0; k < scenario->signals; k++) {
            if (!scenario_is_on_change(scenario, k) &&
                fabs(value_of(sender, k, time, false) - value_of(sender, k, time, true)) > 1)
                send_sample(sender, time, true, false);
        }
    }
}

void traffic_send(Traffic *traffic, const Scenario *scenario, Random *random)
{
    traffic->count = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        for (size_t topic = 0; topic < (scenario->has_topic_each ? scenario->signals : 1);
             topic++) {
            Sender sender = {traffic, scenario, random, side, topic, .last_change = NAN};
            for (; sender.run < scenario->run_count; sender.run++) {
                sender.seq = scenario->restarts_seq ? 0 : sender.seq;
                if (side == SKORO_REFERENCE && scenario->is_variable)
                    send_with_variable_steps(&sender);
                else
                    send_at_fixed_rate(&sender);
            }
        }
    }
}

static int by_arrival(const void *first, const void *second)
{
    const Packet *a = first, *b = second;
    if (a->arrives_at != b->arrives_at)
        return a->arrives_at < b->arrives_at ? -1 : 1;
    return a->serial < b->serial ? -1 : 1;
}

void traffic_sort(Traffic *traffic)
{
    qsort(traffic->packets, traffic->count, sizeof *traffic->packets, by_arrival);
    while (isinf(traffic->packets[traffic->count - 1].arrives_at))
        traffic->count--;
}

void traffic_delay_to_batches(Traffic *traffic, double period)
{
    for (size_t k = 0; k < traffic->count; k++) {
        Packet *packet = &traffic->packets[k];
        double phase = packet->side == SKORO_SYSTEM ? 0.5 : 0;
        packet->arrives_at = period * (ceil(packet->arrives_at / period - phase) + phase);
        packet->serial = k;
    }
    traffic_sort(traffic);
}

size_t traffic_count_batch(const Traffic *traffic, size_t first)
{
    const Packet *packets = traffic->packets + first;
    size_t count = 1;
    while (first + count < traffic->count && packets[count].arrives_at == packets->arrives_at &&
           packets[count].side == packets->side && packets[count].topic == packets->topic)
        count++;
    return count;
}

const char *packet_name(const Scenario *scenario, SkoroSide side, size_t signal)
{
    return scenario->intent.derives && side == SKORO_SYSTEM && signal == 0 ? RAW
                                                                           : TRUE_NAMES[signal];
}

Value packet_value(const Packet *packet, const Scenario *scenario, size_t signal, NumberText *text)
{
    if (packet->unusable >> signal & 1U)
        return signal % 2 == 0 ? (Value){VALUE_TEXT, .text = text_of("OVERLOAD")}
                               : real_value(9.9e37);
    if (scenario->has_states && scenario_is_on_change(scenario, signal)) {
        snprintf(text->text, sizeof text->text, "S%.0f", packet->values[signal]);
        return (Value){VALUE_TEXT, .text = text_of(text->text)};
    }
    bool is_raw = strcmp(packet_name(scenario, packet->side, signal), RAW) == 0;
    return real_value(is_raw ? intent_raw_value(scenario, packet->values) : packet->values[signal]);
}

void packet_write(const Packet *packet, const Scenario *scenario, const Encoding *encoding,
                  Buffer *topic, Buffer *payload)
{
    buffer_clear(topic);
    buffer_add_text(topic, STREAM_NAMES[packet->side]);
    if (scenario->has_topic_each) {
        buffer_add_text(topic, "/");
        buffer_add_text(topic, packet_name(scenario, packet->side, packet->topic));
    }
    Field fields[4 + MAX_TRUE_SIGNALS] = {
        {"t", real_value(scenario->runs[packet->run].origin + packet->timestamp)}};
    size_t count = 1;
    NumberText state;
    if (scenario->has_seq)
        fields[count++] = (Field){"seq", integer_value(packet->seq)};
    if (scenario->has_labels)
        fields[count++] = (Field){"run", unsigned_value(packet->run + 1)};
    if (scenario_has_windows(scenario) && !packet->is_change)
        fields[count++] = (Field){FLAG, integer_value(packet->flag)};
    for (size_t k = 0; k < scenario->signals && k < MAX_TRUE_SIGNALS; k++) {
        if (!isnan(packet->values[k]))
            fields[count++] =
                (Field){scenario->has_topic_each ? "value" : packet_name(scenario, packet->side, k),
                        packet_value(packet, scenario, k, &state)};
    }
    buffer_clear(payload);
    encoding->codec->encode(encoding, fields, count, payload);
}

void packets_write(const Packet *packets, size_t count, const Scenario *scenario,
                   const Encoding *encoding, Buffer *topic, Buffer *payload)
{
    if (count == 1) {
        packet_write(packets, scenario, encoding, topic, payload);
        return;
    }
    Buffer sample = {0};
    buffer_clear(payload);
    msgpack_packer packer = msgpack_packer_for(payload);
    if (!scenario->is_json)
        msgpack_pack_array(&packer, count);
    for (size_t k = 0; k < count; k++) {
        if (scenario->is_json)
            buffer_add_text(payload, k == 0 ? "[" : ",");
        packet_write(&packets[k], scenario, encoding, topic, &sample);
        buffer_add(payload, sample.data, sample.size);
    }
    if (scenario->is_json)
        buffer_add_text(payload, "]");
    buffer_free(&sample);
}
