/* The config keys that say where a stream comes from, or where events go. They are generated from
 * what each transport declares: a key for its address, and a key for each of its settings. */
#ifndef SKORO_CONFIG_ENDPOINT_KEYS_H
#define SKORO_CONFIG_ENDPOINT_KEYS_H

#include "adapters/transport/lookup.h"
#include "keys.h"
#include "word_list.h"

/* These are for ConfigKey.generate, in a row whose offset is that of an Endpoint. */
void add_stream_address_keys(const ConfigKey *row, KeyList *keys);
void add_stream_setting_keys(const ConfigKey *row, KeyList *keys);
void add_event_socket_keys(const ConfigKey *row, KeyList *keys);
void add_event_broker_keys(const ConfigKey *row, KeyList *keys);

/* Adds the address key of each transport that serves the purpose, for a message. */
void list_address_keys(TransportPurpose purpose, WordList *list);

/* Call these two, in this order, on the map from which the endpoint was read. The first refuses a
 * setting that the endpoint's transport does not accept, or that lacks another setting. The second
 * refuses a section that is incomplete. `map` may be null. */
bool endpoint_check_settings(const ConfigReader *reader, const YamlNode *map,
                             const Endpoint *endpoint, TransportPurpose purpose);
bool endpoint_check_sections(const ConfigReader *reader, const YamlNode *map,
                             const Endpoint *endpoint, TransportPurpose purpose);

#endif
