/* An endpoint says where messages come from or go to: a transport, an address, and settings such
 * as a user name or key files. Each transport lists the settings that it accepts as
 * `EndpointSetting` values, from which the config's keys and the command line's options are made.
 *
 * Secrets stay in their files until a transport is opened, so printing an endpoint reveals none. */
#ifndef SKORO_TRANSPORT_ENDPOINT_H
#define SKORO_TRANSPORT_ENDPOINT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Transport Transport;
typedef struct Endpoint Endpoint;
typedef struct EndpointSetting EndpointSetting;

/* A command-line option that a transport declares. */
typedef struct {
    const char *name;     /* with its dashes; null if there is no such option */
    const char *argument; /* null for a flag */
    const char *help;
} TransportOption;

/* Settings that a config groups under one key, such as `tls`. */
typedef struct {
    const char *name;                      /* for messages, such as "TLS" */
    const EndpointSetting *const *members; /* ends with a null; none is a section */
    bool (*is_complete)(const Endpoint *endpoint);
    const char *required_keys;    /* what is_complete requires, in words that follow "needs" */
    const char *required_options; /* the same for options; null if any mix of them is complete */
    /* The section identifies one end of a link, so the other end cannot reuse it. Its first member
     * is what each end must have of its own. */
    bool is_identity;
} SettingSection;

/* A setting is known by its address, so transports that accept the same key share one value. */
struct EndpointSetting {
    const char *key; /* in a config */
    TransportOption option;
    bool is_path;                  /* a config gives it relative to the config's own folder */
    bool is_security;              /* for authentication or encryption; --help lists these first */
    const EndpointSetting *needs;  /* another setting that must be given too; or null */
    const SettingSection *section; /* null if the setting's value is a text */
};

typedef struct {
    const EndpointSetting *setting;
    char *text;
} SettingValue;

/* An endpoint owns its strings. A zeroed endpoint is valid, and has no transport. */
struct Endpoint {
    const Transport *transport;
    char *address;
    SettingValue *values;
    size_t value_count;
};

/* Returns null if the setting was not given. */
const char *endpoint_get(const Endpoint *endpoint, const EndpointSetting *setting);

/* Copies the text. */
void endpoint_set(Endpoint *endpoint, const EndpointSetting *setting, const char *text);

/* For a section, these two cover all of its members. */
bool endpoint_has(const Endpoint *endpoint, const EndpointSetting *setting);
void endpoint_unset(Endpoint *endpoint, const EndpointSetting *setting);

Endpoint endpoint_copy(const Endpoint *endpoint);
void endpoint_free(Endpoint *endpoint);
bool endpoint_equals(const Endpoint *a, const Endpoint *b);

#endif
