#include "endpoint_options.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"
#include "monitor/config/word_list.h"

enum { MAX_MESSAGE = 1 << 20, MAX_SILENCE_SECONDS = 30 };

/* A setting that has an option. */
typedef struct {
    const EndpointSetting *setting;
    const EndpointSetting *top; /* what a transport lists: the setting itself, or its section */
} SettingOption;

typedef struct {
    SettingOption *items;
    size_t count;
} SettingOptions;

static void collect_options(SettingOptions *options, const EndpointSetting *setting,
                            const EndpointSetting *top)
{
    for (size_t k = 0; setting->section && setting->section->members[k]; k++)
        collect_options(options, setting->section->members[k], top);
    if (!setting->option.name)
        return;
    options->items = grow(options->items, options->count, sizeof *options->items);
    options->items[options->count++] = (SettingOption){setting, top};
}

/* The security settings come first. The caller frees the items. */
static SettingOptions list_setting_options(void)
{
    SettingList settings = settings_for(FOR_RECEIVING);
    SettingOptions options = {0};
    for (size_t k = 0; k < settings.count; k++) {
        if (settings.items[k]->is_security)
            collect_options(&options, settings.items[k], settings.items[k]);
    }
    for (size_t k = 0; k < settings.count; k++) {
        if (!settings.items[k]->is_security)
            collect_options(&options, settings.items[k], settings.items[k]);
    }
    return options;
}

/* Returns the option's help, after the names of the transports that accept it. */
static char *help_with_transports(SettingOption option)
{
    WordList names = {0};
    for (const Transport *const *row = TRANSPORTS; *row; row++) {
        if (transport_accepts(*row, option.top))
            word_list_add(&names, (*row)->name);
    }
    return string_print("%s: %s", word_list_join(&names, "", ", ").text,
                        option.setting->option.help);
}

const Option *setting_options(void)
{
    static Option *table;
    if (table)
        return table;
    SettingOptions options = list_setting_options();
    table = allocate(options.count + 1, sizeof *table);
    for (size_t k = 0; k < options.count; k++) {
        const TransportOption *option = &options.items[k].setting->option;
        table[k] = (Option){option->name, option->argument, help_with_transports(options.items[k])};
    }
    free(options.items);
    return table;
}

const Option *destination_options(void)
{
    static Option table[2 * MAX_TRANSPORTS + 1];
    if (table[0].name)
        return table;
    TransportList senders = transports_for(FOR_SENDING);
    Option *next = table;
    for (size_t k = 0; k < senders.count; k++) {
        const TransportOption *send = &senders.items[k]->send_option,
                              *store = &senders.items[k]->store_option;
        *next++ = (Option){send->name, send->argument, send->help};
        if (store->name)
            *next++ = (Option){store->name, store->argument, store->help};
    }
    return table;
}

static bool add_option(Endpoint *endpoint, SettingOption option, const Arguments *arguments,
                       Problem *problem)
{
    const char *name = option.setting->option.name, *value = option_value(arguments, name);
    if (!value)
        return true;
    if (!transport_accepts(endpoint->transport, option.top))
        return FAIL(problem, "%s does not go with this kind of endpoint; remove it", name);
    endpoint_set(endpoint, option.setting, value);
    return true;
}

static bool check_section(const Endpoint *endpoint, const EndpointSetting *setting,
                          Problem *problem)
{
    const SettingSection *section = setting->section;
    if (!section || !section->required_options || !endpoint_has(endpoint, setting))
        return true;
    return section->is_complete(endpoint) ||
           FAIL(problem, "%s needs %s", section->name, section->required_options);
}

/* Adds the settings that were given as options. Fails on one that the transport does not accept. */
static bool endpoint_add_options(Endpoint *endpoint, const Arguments *arguments, Problem *problem)
{
    SettingOptions options = list_setting_options();
    bool is_valid = true;
    for (size_t k = 0; is_valid && k < options.count; k++)
        is_valid = add_option(endpoint, options.items[k], arguments, problem);
    for (size_t k = 0; is_valid && k < options.count; k++)
        is_valid = check_section(endpoint, options.items[k].top, problem);
    free(options.items);
    return is_valid;
}

/* Removes the section that identifies the monitor, and returns it. Returns null if there
 * is none. */
static const EndpointSetting *remove_identity(Endpoint *endpoint)
{
    SettingList settings = settings_for(FOR_RECEIVING);
    for (size_t k = 0; k < settings.count; k++) {
        const EndpointSetting *setting = settings.items[k];
        if (setting->section && setting->section->is_identity && endpoint_has(endpoint, setting)) {
            endpoint_unset(endpoint, setting);
            return setting;
        }
    }
    return NULL;
}

/* Replaces the endpoint by the one that a destination option gives. Returns how many were given. */
static size_t apply_destinations(Endpoint *endpoint, const Arguments *arguments)
{
    TransportList senders = transports_for(FOR_SENDING);
    size_t count = 0;
    for (const GivenOption *given = arguments->given;
         given < arguments->given + arguments->given_count; given++) {
        for (size_t k = 0; k < senders.count; k++) {
            if (strcmp(given->name, senders.items[k]->send_option.name) != 0)
                continue;
            endpoint_free(endpoint);
            *endpoint = (Endpoint){senders.items[k], .address = string_copy(given->value)};
            count++;
        }
    }
    return count;
}

static bool ask_for_destination(Problem *problem)
{
    TransportList senders = transports_for(FOR_SENDING);
    WordList names = {0};
    for (size_t k = 0; k < senders.count; k++)
        word_list_add(&names, senders.items[k]->send_option.name);
    return FAIL(problem, "say where to send it, with one of %s, such as %s %s",
                word_list_join(&names, "", " and ").text, names.words[0],
                senders.items[0]->example);
}

bool endpoint_choose_destination(Endpoint *endpoint, const Arguments *arguments, Problem *problem)
{
    size_t destinations = apply_destinations(endpoint, arguments);
    if (!endpoint->transport || destinations > 1)
        return ask_for_destination(problem);
    if (destinations == 0)
        endpoint->transport = transport_counterpart(endpoint->transport);
    const EndpointSetting *identity = remove_identity(endpoint);
    if (!endpoint_add_options(endpoint, arguments, problem))
        return false;
    return !identity || endpoint_has(endpoint, identity) ||
           FAIL(problem, "the stream uses %s; give the sender's own %s", identity->section->name,
                identity->section->members[0]->option.name);
}

bool read_store_option(const Transport *transport, const Arguments *arguments, bool *is_stored,
                       Problem *problem)
{
    *is_stored = false;
    for (const Transport *const *row = TRANSPORTS; *row; row++) {
        const char *flag = (*row)->store_option.name;
        if (!flag || !has_option(arguments, flag))
            continue;
        if (*row != transport)
            return FAIL(problem, "%s works only with %s; remove it", flag, (*row)->name);
        *is_stored = true;
    }
    return true;
}

Source *source_from(const Arguments *arguments, const char *topic, Problem *problem)
{
    Endpoint endpoint = endpoint_of_url(arguments->operands[0]);
    if (has_option(arguments, "--bind") && !endpoint.transport->binds)
        endpoint.transport = transport_counterpart(endpoint.transport);
    if (has_option(arguments, "--bind") && endpoint.transport->publishes == PUBLISH_ON_BROKER)
        log_line("warning: --bind is not used, since skoro connects to a broker");
    SourceOptions options = {.max_message = MAX_MESSAGE, .normal_silence = MAX_SILENCE_SECONDS};
    if (topic)
        names_add(&options.topics, text_of(topic));
    bool is_valid = endpoint_add_options(&endpoint, arguments, problem) &&
                    (!topic || endpoint.transport->has_topics ||
                     FAIL(problem, "%s has no topics; remove --topic", endpoint.transport->name)) &&
                    (!topic || topic_is_valid(topic, endpoint.transport->syntax, problem));
    Source *source = is_valid ? source_open(&endpoint, &options, problem) : NULL;
    names_free(&options.topics);
    endpoint_free(&endpoint);
    return source;
}
