#include "options.h"

#include "adapters/base/memory.h"
#include "adapters/transport/registry.h"
#include "adapters/transport/topic.h"

enum { LARGEST_INSPECTED = 1 << 20 };

const Option READING_OPTIONS[] = {
    {"--signals", "A,B", "only these signals"},
    {"--time", "NAME", "the column of time (default: the first)"},
    {"--time-unit", "UNIT", "s, ms, us or ns (default: what the header says, or s)"},
    {0},
};

const Option COMPARING_OPTIONS[] = {
    {"--tolerance", "[NAME=]X", "in value, for all signals or one; X% is a share of its range"},
    {"--time-tolerance", "D", "in time, such as 20ms; 0 compares at equal times"},
    {"--config", "FILE", "take the checks from a config; other options override it"},
    {"--norm", "NORM", "linf (default), l1 or l2, across the signals"},
    {"--threshold", "X", "the largest distance that conforms (default 1)"},
    {"--window", "W", "match only segments within W of equal time"},
    {"--each", NULL, "give every signal its own retiming"},
    {"--hold", NULL, "keep each value until the next sample"},
    {"--from", "T", "leave out what comes before this time"},
    {"--until", "T", "leave out what comes after this time"},
    {"--time-origin", "first", "count each file's time from its first row"},
    {"--json", NULL, "print the result as JSON"},
    {0},
};

const Option CONNECTING_OPTIONS[] = {
    {"--secret-key-file", "FILE", "CURVE: this side's secret key"},
    {"--server-key-file", "FILE", "CURVE, as the client: the server's public key"},
    {"--allowed-keys-file", "FILE", "CURVE, as the server: the clients' public keys"},
    {"--username", "NAME", "MQTT: the user"},
    {"--password-file", "FILE", "MQTT: the user's password"},
    {"--ca-file", "FILE", "MQTT: use TLS, and trust this authority"},
    {"--interface", "NAME", "UDP multicast: the network interface"},
    {0},
};

bool csv_time_from(const Arguments *arguments, CsvTime *time, Problem *problem)
{
    const char *unit = option_value(arguments, "--time-unit");
    *time = (CsvTime){.name = option_value(arguments, "--time")};
    return !unit || time_unit_parse(text_of(unit), &time->per_second) ||
           FAIL(problem, "--time-unit must be s, ms, us or ns, not \"%s\"", unit);
}

bool request_from(const Arguments *arguments, Request *request, Problem *problem)
{
    /* A flag has the text that it stands for. */
    static const Override OVERRIDES[] = {
        {"time_tolerance", "--time-tolerance", NULL},
        {"norm", "--norm", NULL},
        {"threshold", "--threshold", NULL},
        {"window", "--window", NULL},
        {"horizon", "--horizon", NULL},
        {"from", "--from", NULL},
        {"until", "--until", NULL},
        {"each", "--each", "true"},
        {"interpolation", "--hold", "hold"},
    };
    const char *origin = option_value(arguments, "--time-origin");
    *request = (Request){.paths = {arguments->operands[0], arguments->operands[1]},
                         .config_path = option_value(arguments, "--config"),
                         .from_first = origin != NULL,
                         .tolerances = allocate(arguments->given_count, sizeof(char *))};
    for (const Override *override = OVERRIDES; override < OVERRIDES + COUNT_OF(OVERRIDES);
         override++) {
        const char *value = option_value(arguments, override->option);
        if (value)
            request->overrides[request->override_count++] = (Override){
                override->key, override->option, override->text ? override->text : value};
    }
    for (size_t k = 0; k < arguments->given_count; k++) {
        if (strcmp(arguments->given[k].name, "--tolerance") == 0)
            request->tolerances[request->tolerance_count++] = arguments->given[k].value;
    }
    option_names(arguments, "--signals", &request->signals);
    if (has_option(arguments, "--signals") && request->signals.count == 0)
        return FAIL(problem, "--signals needs names, such as speed,torque");
    if (origin && strcmp(origin, "first") != 0)
        return FAIL(problem, "--time-origin must be first, not \"%s\"", origin);
    return csv_time_from(arguments, &request->time, problem);
}

void request_free(Request *request)
{
    free((void *)request->tolerances);
    names_free(&request->signals);
}

bool endpoint_add_options(Endpoint *endpoint, const Arguments *arguments, Problem *problem)
{
    const Transport *transport = endpoint->transport;
    bool is_zeromq = transport_is_zeromq(transport), is_mqtt = transport == &TRANSPORT_MQTT;
    CurveFiles *curve = &endpoint->curve;
    const struct {
        char **field;
        bool fits;
    } TARGETS[] = {{&curve->secret_key_file, is_zeromq},
                   {&curve->server_key_file, is_zeromq},
                   {&curve->allowed_keys_file, is_zeromq},
                   {&endpoint->username, is_mqtt},
                   {&endpoint->password_file, is_mqtt},
                   {&endpoint->tls.ca_file, is_mqtt},
                   {&endpoint->interface, transport == &TRANSPORT_UDP}};
    _Static_assert(COUNT_OF(TARGETS) + 1 == COUNT_OF(CONNECTING_OPTIONS),
                   "one target for each option, in its order");
    for (size_t k = 0; k < COUNT_OF(TARGETS); k++) {
        const char *value = option_value(arguments, CONNECTING_OPTIONS[k].name);
        if (!value)
            continue;
        if (!TARGETS[k].fits)
            return FAIL(problem, "%s does not go with this kind of endpoint; remove it",
                        CONNECTING_OPTIONS[k].name);
        free(*TARGETS[k].field);
        *TARGETS[k].field = string_copy(value);
    }
    int peers = (curve->server_key_file != NULL) + (curve->allowed_keys_file != NULL);
    return peers == (curve->secret_key_file != NULL) ||
           FAIL(problem, "CURVE needs --secret-key-file, and one of --server-key-file and "
                         "--allowed-keys-file");
}

Source *source_from(const Arguments *arguments, const char *topic, Problem *problem)
{
    Endpoint endpoint = endpoint_of_url(arguments->operands[0]);
    if (has_option(arguments, "--bind") && endpoint.transport == &TRANSPORT_CONNECT)
        endpoint.transport = &TRANSPORT_BIND;
    Interest interest = {.max_message = LARGEST_INSPECTED};
    if (topic)
        names_add(&interest.topics, text_of(topic));
    bool is_valid = endpoint_add_options(&endpoint, arguments, problem) &&
                    (!topic || topic_is_valid(topic, endpoint.transport->has_levels, problem));
    Source *source = is_valid ? source_open(&endpoint, &interest, problem) : NULL;
    names_free(&interest.topics);
    endpoint_free(&endpoint);
    return source;
}
