/* The command-line options that describe an endpoint, for `replay`, `watch` and `inspect`. They
 * are generated from what each transport declares. */
#ifndef SKORO_COMMANDS_ENDPOINT_OPTIONS_H
#define SKORO_COMMANDS_ENDPOINT_OPTIONS_H

#include "adapters/transport/lookup.h"
#include "command.h"

/* These build their table on the first call, and are only for the main thread. The first has an
 * option for each setting of a transport, and the second has those that say where to send. */
const Option *setting_options(void);
const Option *destination_options(void);

/* Turns the endpoint at which a monitor receives a stream into the one from which to send that
 * stream. A destination option replaces the endpoint, which may have no transport. */
bool endpoint_choose_destination(Endpoint *endpoint, const Arguments *arguments, Problem *problem);

/* Sets `is_stored` if the transport's flag for SinkOptions.is_stored was given. Fails if another
 * transport's flag was. */
bool read_store_option(const Transport *transport, const Arguments *arguments, bool *is_stored,
                       Problem *problem);

/* Opens the URL in the first operand as a source. `topic` is a pattern, or null for all topics. */
Source *source_from(const Arguments *arguments, const char *topic, Problem *problem);

#endif
