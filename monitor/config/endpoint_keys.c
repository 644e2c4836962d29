#include "endpoint_keys.h"

#include "adapters/base/memory.h"
#include "values.h"

static char *join_addresses(const YamlNode *list)
{
    Buffer addresses = {0};
    for (size_t k = 0; k < list->count; k++)
        buffer_print(&addresses, "%s%s", k > 0 ? "," : "", list->children[k].text);
    return addresses.data ? addresses.data : string_copy("");
}

static bool read_address(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    Endpoint *endpoint = field;
    const Transport *transport = key->context;
    if (endpoint->transport)
        return REFUSE(reader, node, "\"%s\" and \"%s\" do not go together; keep one",
                      endpoint->transport->key, key->name);
    endpoint->transport = transport;
    endpoint->address = transport->takes_address_list && node->kind == NODE_LIST
                            ? join_addresses(node)
                            : string_copy(node->text);
    /* The message does not quote the value, which may hold a password. */
    return transport->is_address(endpoint->address) ||
           REFUSE(reader, node, "\"%s\" must be an address such as %s", key->name,
                  transport->example);
}

static json_t *write_address(const ConfigKey *key, const void *field)
{
    const Endpoint *endpoint = field;
    return endpoint->transport == key->context ? json_string(endpoint->address) : NULL;
}

static bool read_setting(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    const EndpointSetting *setting = key->context;
    const ValueType *type = setting->is_path ? &AS_PATH : &AS_TEXT;
    char *text = NULL;
    bool is_read = type->read(reader, node, key, &text);
    if (is_read)
        endpoint_set(field, setting, text);
    free(text);
    return is_read;
}

static json_t *write_setting(const ConfigKey *key, const void *field)
{
    const char *text = endpoint_get(field, key->context);
    return text ? json_string(text) : NULL;
}

/* The field of each type in this file is a whole Endpoint. The key's context is the Transport for
 * an address, and otherwise the EndpointSetting. */
static const ValueType AS_ADDRESS = {read_address, write_address};
static const ValueType AS_SETTING = {read_setting, write_setting};

static void add_member_keys(const ConfigKey *row, KeyList *keys)
{
    const EndpointSetting *setting = row->context;
    for (const EndpointSetting *const *member = setting->section->members; *member; member++)
        key_list_add(keys, (ConfigKey){(*member)->key, &AS_SETTING, .context = *member});
}

static bool read_members(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    const ConfigKey table[] = {{.generate = add_member_keys, .context = key->context}, {0}};
    return keys_read(reader, node, table, field);
}

static json_t *write_members(const ConfigKey *key, const void *field)
{
    const ConfigKey table[] = {{.generate = add_member_keys, .context = key->context}, {0}};
    return endpoint_has(field, key->context) ? keys_write(table, field) : NULL;
}

static const ValueType AS_SETTING_SECTION = {read_members, write_members};

static void add_address_keys(TransportPurpose purpose, size_t offset, KeyList *keys)
{
    TransportList transports = transports_for(purpose);
    for (size_t k = 0; k < transports.count; k++) {
        const Transport *transport = transports.items[k];
        key_list_add(keys, (ConfigKey){transport->key, &AS_ADDRESS, offset, .context = transport});
    }
}

static void add_setting_keys(TransportPurpose purpose, size_t offset, KeyList *keys)
{
    SettingList settings = settings_for(purpose);
    for (size_t k = 0; k < settings.count; k++) {
        const EndpointSetting *setting = settings.items[k];
        const ValueType *type = setting->section ? &AS_SETTING_SECTION : &AS_SETTING;
        key_list_add(keys, (ConfigKey){setting->key, type, offset, .context = setting});
    }
}

void add_stream_address_keys(const ConfigKey *row, KeyList *keys)
{
    add_address_keys(FOR_RECEIVING, row->offset, keys);
}

void add_stream_setting_keys(const ConfigKey *row, KeyList *keys)
{
    add_setting_keys(FOR_RECEIVING, row->offset, keys);
}

void add_event_socket_keys(const ConfigKey *row, KeyList *keys)
{
    add_address_keys(FOR_EVENT_SOCKET, row->offset, keys);
    add_setting_keys(FOR_EVENT_SOCKET, row->offset, keys);
}

void add_event_broker_keys(const ConfigKey *row, KeyList *keys)
{
    add_address_keys(FOR_EVENT_BROKER, row->offset, keys);
    add_setting_keys(FOR_EVENT_BROKER, row->offset, keys);
}

void list_address_keys(TransportPurpose purpose, WordList *list)
{
    TransportList transports = transports_for(purpose);
    for (size_t k = 0; k < transports.count; k++)
        word_list_add(list, transports.items[k]->key);
}

/* Returns the keys of which one must be added for the setting to work, or none if it works. */
static WordList missing_keys(const Endpoint *endpoint, const EndpointSetting *setting)
{
    WordList keys = {0};
    if (setting->needs && !endpoint_has(endpoint, setting->needs)) {
        word_list_add(&keys, setting->needs->key);
    } else if (!transport_accepts(endpoint->transport, setting)) {
        for (const Transport *const *row = TRANSPORTS; *row; row++) {
            if (transport_accepts(*row, setting))
                word_list_add(&keys, (*row)->key);
        }
    }
    return keys;
}

bool endpoint_check_settings(const ConfigReader *reader, const YamlNode *map,
                             const Endpoint *endpoint, TransportPurpose purpose)
{
    SettingList settings = settings_for(purpose);
    for (size_t k = 0; k < settings.count; k++) {
        const YamlNode *node = config_entry(map, settings.items[k]->key);
        WordList missing = missing_keys(endpoint, settings.items[k]);
        if (node && missing.count > 0)
            return REFUSE(reader, node, "\"%s\" works only with %s; add that, or remove this",
                          node->key, word_list_join(&missing, "\"", " or ").text);
    }
    return true;
}

bool endpoint_check_sections(const ConfigReader *reader, const YamlNode *map,
                             const Endpoint *endpoint, TransportPurpose purpose)
{
    SettingList settings = settings_for(purpose);
    for (size_t k = 0; k < settings.count; k++) {
        const SettingSection *section = settings.items[k]->section;
        /* A section that is null counts as given, so that it cannot silently turn security off. */
        const YamlNode *node = yaml_entry(map, settings.items[k]->key);
        if (node && section && !section->is_complete(endpoint))
            return REFUSE(reader, node, "\"%s\" needs %s", node->key, section->required_keys);
    }
    return true;
}
