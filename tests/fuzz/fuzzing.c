#include "fuzzing.h"

#include "monitor/live/fleet.h"

static const char CONFIG[] = "reference: &keys {udp: 127.0.0.1:1, max_gap: 5, buffer: 50, %s}\n"
                             "system: {<<: *keys, udp: 127.0.0.1:2}\n"
                             "checks:\n"
                             "  - {name: both, signals: {a: 1, b: {tolerance: 2, wrap: 360}}, "
                             "time_tolerance: 2, norm: l2, warn: 0.5}\n"
                             "  - {name: held, signals: {a: {tolerance: 1, relative: 1%%}}, "
                             "time_tolerance: 0, interpolation: hold, from: 1}\n";

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    (void)context;
    json_t *json = alarm_json(event, 1, 0);
    require(json_text_at(json, "message") != NULL);
    json_decref(json);
    return 1;
}

static void take_sample(void *stream, const Sample *sample)
{
    stream_take(stream, sample, ((Stream *)stream)->now);
}

static void take_rejection(void *stream, RejectCause cause, const char *detail)
{
    stream_reject(stream, cause, detail, ((Stream *)stream)->now);
}

static void send_all(Fleet *fleet, Decoder decoders[2], Text rest)
{
    static const char DIVIDER[] = "\n--\n";
    for (size_t count = 0; rest.size > 0; count++) {
        const char *end = memmem(rest.data, rest.size, DIVIDER, strlen(DIVIDER));
        Text message = {rest.data, end ? (size_t)(end - rest.data) : rest.size};
        rest = text_after(rest, end ? message.size + strlen(DIVIDER) : rest.size);
        Stream *stream = fleet->sides[count % 2].shared;
        fleet_watch(fleet, 0.3 * (double)count);
        decoder_decode(
            &decoders[count % 2], message,
            &(SampleSink){take_sample, take_rejection, stream, &stream->counter, NO_NAME, false});
    }
}

void fuzz_messages(const char *const *keys, size_t count, const uint8_t *data, size_t size)
{
    if (size == 0)
        return;
    char *text = string_print(CONFIG, keys[data[0] % count]);
    Config config;
    Fleet fleet;
    Problem problem;
    config_init(&config);
    require(config_parse(&config, "fuzz", text_of(text), CONFIG_LIVE, &problem));
    require(fleet_init(&fleet, &config, (CheckListener){take_alarm, NULL, NULL}, 0, &problem));
    Decoder decoders[2];
    for (size_t side = 0; side < 2; side++)
        decoder_init(&decoders[side], &config.streams[side].encoding, &fleet.sides[side].signals);
    send_all(&fleet, decoders, (Text){(const char *)data + 1, size - 1});
    decoder_free(&decoders[0]);
    decoder_free(&decoders[1]);
    fleet_free(&fleet);
    config_free(&config);
    free(text);
}
