/* The binding of one side's live streams. A stream does not list its signals, so every name that
 * the config asks for gets a column, under the stream's own name for it. All rigs share one, and
 * it does not change once they exist. */
#ifndef SKORO_RIGS_STREAM_BINDING_H
#define SKORO_RIGS_STREAM_BINDING_H

#include "monitor/binding/binding.h"

typedef struct {
    const StreamConfig *config;
    SkoroSide side;
    /* The stream's name for each column. A model or a recording may have further columns, from
     * name_columns.h, so the width of a row is `columns.width`. */
    Names signals;
    Contents channels; /* the same names, to be looked up as a file's are */
    Binding columns;
    double smallest_max_lag, longest_horizon, lead_in; /* of any check */
} StreamBinding;

/* The arguments are as for binding_init. */
void stream_binding_init(StreamBinding *binding, const Config *config, SkoroSide side,
                         ModelInputs *model_inputs);
void stream_binding_free(StreamBinding *binding);

/* Returns the column whose name is this or is alike, or NO_NAME. It is slow. */
size_t stream_binding_find(const void *binding, Text name);

/* Null if the stream has no trigger, or is a recording, which applies the trigger as it loads. */
static inline const Derivation *stream_binding_trigger(const StreamBinding *binding)
{
    return binding->config->trigger && !binding->config->file ? &binding->columns.trigger : NULL;
}

#endif
