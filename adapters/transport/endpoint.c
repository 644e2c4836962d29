#include "endpoint.h"

#include "adapters/base/memory.h"
#include "adapters/base/text.h"

static const SettingValue *find_value(const Endpoint *endpoint, const EndpointSetting *setting)
{
    for (size_t k = 0; k < endpoint->value_count; k++) {
        if (endpoint->values[k].setting == setting)
            return &endpoint->values[k];
    }
    return NULL;
}

const char *endpoint_get(const Endpoint *endpoint, const EndpointSetting *setting)
{
    const SettingValue *value = find_value(endpoint, setting);
    return value ? value->text : NULL;
}

void endpoint_set(Endpoint *endpoint, const EndpointSetting *setting, const char *text)
{
    SettingValue value = {setting, string_copy(text)};
    endpoint_unset(endpoint, setting);
    endpoint->values = reallocate(endpoint->values, endpoint->value_count + 1, sizeof value);
    endpoint->values[endpoint->value_count++] = value;
}

bool endpoint_has(const Endpoint *endpoint, const EndpointSetting *setting)
{
    for (size_t k = 0; setting->section && setting->section->members[k]; k++) {
        if (find_value(endpoint, setting->section->members[k]))
            return true;
    }
    return find_value(endpoint, setting) != NULL;
}

void endpoint_unset(Endpoint *endpoint, const EndpointSetting *setting)
{
    for (size_t k = 0; setting->section && setting->section->members[k]; k++)
        endpoint_unset(endpoint, setting->section->members[k]);
    for (size_t k = 0; k < endpoint->value_count; k++) {
        if (endpoint->values[k].setting == setting) {
            free(endpoint->values[k].text);
            endpoint->values[k] = endpoint->values[--endpoint->value_count];
            endpoint->values[endpoint->value_count] = (SettingValue){0};
            return;
        }
    }
}

Endpoint endpoint_copy(const Endpoint *endpoint)
{
    Endpoint copy = {endpoint->transport,
                     .address = endpoint->address ? string_copy(endpoint->address) : NULL};
    for (size_t k = 0; k < endpoint->value_count; k++)
        endpoint_set(&copy, endpoint->values[k].setting, endpoint->values[k].text);
    return copy;
}

void endpoint_free(Endpoint *endpoint)
{
    for (size_t k = 0; k < endpoint->value_count; k++)
        free(endpoint->values[k].text);
    free(endpoint->values);
    free(endpoint->address);
    *endpoint = (Endpoint){0};
}

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool endpoint_equals(const Endpoint *a, const Endpoint *b)
{
    for (size_t k = 0; k < a->value_count; k++) {
        if (!is_same_text(a->values[k].text, endpoint_get(b, a->values[k].setting)))
            return false;
    }
    return a->transport == b->transport && is_same_text(a->address, b->address) &&
           a->value_count == b->value_count;
}
