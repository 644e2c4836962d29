/* Standard input as a source, for `skoro monitor --stdin`. Each line is a topic, a space and a
 * payload. The line "end" ends the input, as the end of the file does. No config key or URL selects
 * this transport, so it is not in the registry. */
#ifndef SKORO_STDIN_STDIN_TRANSPORT_H
#define SKORO_STDIN_STDIN_TRANSPORT_H

#include "adapters/transport/transport.h"

extern const Transport TRANSPORT_STDIN;

#endif
