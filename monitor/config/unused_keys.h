/* Finds the keys of a config that are valid but can have no effect, such as `separator` on a
 * socket, or a `rename` of a name that nothing reads. One config may serve both the monitor and
 * `skoro check`, so most of them get a warning and not an error. */
#ifndef SKORO_CONFIG_UNUSED_KEYS_H
#define SKORO_CONFIG_UNUSED_KEYS_H

#include "checks.h"
#include "streams.h"

/* The names that the checks, the trigger and the formulas behind those read from a stream, before
 * `rename` applies. The caller frees them. */
Names stream_names_read(const StreamConfig *stream, SkoroSide side, const CheckList *checks);

/* Adds a warning for each key of the stream that the monitor does not use with its kind of source.
 * Call it before a piped stream is filled in. */
void unused_keys_of_source(const YamlNode *node, const StreamConfig *stream, Names *warnings);

/* Adds a warning for each name under `rename`, `derive` and `on_change` that nothing reads, and for
 * each formula that lacks another check's `on_change`. Refuses a formula for the time. `node` is
 * the side's section, and may be null. */
bool unused_keys_of_names(const ConfigReader *reader, const YamlNode *node,
                          const StreamConfig streams[2], SkoroSide side, const CheckList *checks,
                          Names *warnings);

/* Adds a warning that begins with the node's file and line. */
PRINTF_LIKE(3, 4) void config_warn(Names *warnings, const YamlNode *node, const char *format, ...);

#define NO_FORMULA_FOR_TIME "a formula cannot give the time"

#endif
