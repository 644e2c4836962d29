/* What all the streams of one side have in common, whichever rig they come from. */
#ifndef SKORO_RIGS_STREAM_BINDING_H
#define SKORO_RIGS_STREAM_BINDING_H

#include "monitor/binding/model_inputs.h"
#include "rejections.h"
#include "unit_warning.h"

typedef struct {
    const StreamConfig *config;
    SkoroSide side;
    Names signals;       /* all that a check or a model wants, under the stream's names for them */
    bool *on_change;     /* for each of those; null if none is */
    bool *is_state;      /* likewise */
    CheckInputs *inputs; /* for each check; their columns are places among those */
    Derivation trigger;  /* likewise; with no steps if there is none */
    size_t check_count;
    double smallest_max_lag, longest_horizon; /* of any check */
    Rejections rejections;
    UnitWarning unit_warning;
    const Names *seen_names; /* the names that have arrived; may be null */
} StreamBinding;

/* The config's checks must be expanded. It also carries what the feeders want, and sets their
 * columns. */
void stream_binding_init(StreamBinding *plan, const Config *config, SkoroSide side,
                         const ModelInputs *model_inputs);
void stream_binding_free(StreamBinding *plan);

/* Null if the stream has none, or is a recording, which finds its own origin. */
static inline const Derivation *stream_binding_trigger(const StreamBinding *plan)
{
    return plan->config->trigger && !plan->config->file ? &plan->trigger : NULL;
}

#endif
