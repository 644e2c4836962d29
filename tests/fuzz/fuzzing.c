/* Implements fuzz_messages, for the targets that fuzz a codec. */
#include "fuzzing.h"

#include "monitor/live/rigs/router.h"

static const char CONFIG[] = "reference: &keys {udp: 127.0.0.1:1, max_gap: 5, buffer: 50, %s}\n"
                             "system: {<<: *keys, udp: 127.0.0.1:2}\n"
                             "checks:\n"
                             "  - {name: both, signals: {a: 1, b: {tolerance: 2, wrap: 360}}, "
                             "time_tolerance: 2, norm: l2, warn: 0.5}\n"
                             "  - {name: held, signals: {a: {tolerance: 1, relative: 1%%}}, "
                             "time_tolerance: 0, interpolation: hold, from: 1}\n";

static int64_t receive_alarm(void *context, const AlarmEvent *event)
{
    (void)context;
    json_t *json = alarm_json(event, 1, 0);
    require(json_text_at(json, "message") != NULL);
    json_decref(json);
    return 1;
}

static void send_all(Fleet *fleet, Router *router, Text rest)
{
    static const char DIVIDER[] = "\n--\n";
    for (size_t count = 0; rest.size > 0; count++) {
        const char *end = memmem(rest.data, rest.size, DIVIDER, strlen(DIVIDER));
        Text message = {rest.data, end ? (size_t)(end - rest.data) : rest.size};
        rest = text_after(rest, end ? message.size + strlen(DIVIDER) : rest.size);
        double now = 0.3 * (double)count;
        fleet_tick(fleet, now, NAN);
        router_take(router, (SkoroSide)(count % 2), &(Message){.payload = message}, now);
    }
    fleet_end_input(fleet);
    fleet_finish(fleet);
}

void fuzz_messages(const char *const *keys, size_t count, const uint8_t *data, size_t size)
{
    if (size == 0)
        return;
    char *text = string_print(CONFIG, keys[data[0] % count]);
    Config config;
    Problem problem;
    config_init(&config);
    require(config_parse(&config, "fuzz", text_of(text), CONFIG_LIVE, &problem));
    Fleet *fleet = fleet_create(&config, -1, &problem);
    fleet_open(fleet, (CheckListener){.alarm = receive_alarm}, 0, &problem);
    require(fleet != NULL);
    Router *router = router_create(fleet);
    send_all(fleet, router, (Text){(const char *)data + 1, size - 1});
    router_destroy(router);
    fleet_destroy(fleet);
    config_free(&config);
    free(text);
}
