/* The `reference` and `system` sections of a config. Each says where a stream's samples come from,
 * how they are encoded, and how their timestamps become times in a run. Most fields are the keys of
 * the same name, and durations are in seconds. */
#ifndef SKORO_STREAMS_H
#define SKORO_STREAMS_H

#include "adapters/codec/encoding.h"
#include "adapters/recording/read_options.h"
#include "adapters/transport/transport.h"
#include "model_config.h"

typedef struct {
    Endpoint endpoint; /* has no transport unless the samples arrive as messages */
    char *file;
    ModelConfig model;
    bool may_be_piped; /* the stream needs no source; set this before reading the config */
    TextLayout text;   /* for a recording of the stream in a text file */
    Names topics;
    Encoding encoding;
    bool from_first; /* `time_origin: first` */
    char *trigger;   /* the condition that marks time 0; or null */
    double time_offset;
    json_t *rename, *derive; /* maps of texts; each may be null */
    Names on_change;
    double stale_after, max_gap;
    size_t buffer;      /* in samples */
    size_t max_message; /* in bytes */
} StreamConfig;

extern const ValueType AS_STREAM;

void stream_config_init(StreamConfig *stream);
void stream_config_free(StreamConfig *stream);

/* Sets a key from the text of a command-line option, which any error names. */
bool stream_config_set(StreamConfig *stream, const char *key, const char *option, const char *text,
                       Problem *problem);

/* Returns the keys whose values differ from their defaults, as they are printed. */
json_t *stream_config_changes(const StreamConfig *stream);

/* Returns a key that only a model uses and that differs from its default; or null. */
const char *stream_config_model_key(const StreamConfig *stream);

/* Adds a formula to `derive`, for a command-line option. */
bool stream_config_derive(StreamConfig *stream, const char *name, const char *formula,
                          Problem *problem);

/* Returns the path of a file or model, which the monitor plays at the system's pace; or null. */
static inline const char *stream_played_path(const StreamConfig *stream)
{
    return stream->file ? stream->file : stream->model.path;
}

/* Whether the key is one of those that say where a stream's samples come from. */
bool stream_key_is_source(const char *key);

bool stream_has_placeholder(const StreamConfig *stream, const char *placeholder);

/* Whether a message with this topic is for the stream. */
bool stream_takes_topic(const StreamConfig *stream, Text topic, TopicParts *parts);

/* A step of exactly `max_gap` is not a gap, however its timestamps were rounded. */
static inline bool stream_is_gap(const StreamConfig *stream, double step)
{
    return step > stream->max_gap * (1 + 1e-6);
}

/* Returns the stream's own name for a check's signal, following `rename`. An exact entry wins, and
 * then the longest pattern. The caller frees the name. */
char *stream_name_for(const StreamConfig *stream, const char *signal);

#endif
