/* A binding says which column of one side's rows each name in the config refers to: the checks'
 * signals, the inputs of formulas, the trigger, and the inputs of a model. Files and live streams
 * share this code, and differ only in the resolver that looks a name up. So a check is set up in
 * the same way for both.
 *
 * While the source is set up, name_columns.h may add columns. After that a binding does not change,
 * and all rigs share one. Evaluating a formula uses scratch memory, so each CheckInputs belongs to
 * one thread at a time. */
#ifndef SKORO_BINDING_BINDING_H
#define SKORO_BINDING_BINDING_H

#include "check_inputs.h"
#include "model_inputs.h"

/* One name that the binding needs, and what it is needed for. */
typedef struct {
    const char *name;              /* as a check would call it, before `rename` applies */
    const Derivation *formula;     /* that reads the name; null if its value is used as it is */
    const ModelInput *model_input; /* that gets the value as it is; or null */
    bool is_state;                 /* a check declares that the signal holds states */
    bool is_optional;              /* the caller will not show why the name is missing */
} NameQuery;

typedef struct {
    size_t column;
    bool on_change; /* the source holds the value between samples, whatever the config says */
} NameAnswer;

typedef struct {
    /* Gives the name a column, counting from 0, and the same one whenever it is asked again.
     * Returns false, with the reason, if the source has no such signal. */
    bool (*resolve)(void *context, const NameQuery *query, NameAnswer *answer, Problem *problem);
    void *context;
    /* A file lists its signals. A stream does not, so any name resolves, and may never arrive. */
    bool knows_all_names;
} NameResolver;

typedef struct {
    CheckInputs *checks; /* one for each check of the config */
    size_t check_count;
    Derivation trigger; /* it has no steps if the side has no trigger */
    size_t width;       /* the number of columns */
    bool *on_change;    /* for each column; null if no column is sent on change */
    bool *is_state;     /* for each column; null if no check declares a state */
    Names unfed;        /* the model's inputs that have no signal, and keep their start values */
} Binding;

/* The config's checks must be expanded. `model_inputs` is null unless this side feeds a model;
 * their columns are set, and the unfed ones are removed. Call binding_free whatever the result. */
bool binding_init(Binding *binding, const Config *config, SkoroSide side, ModelInputs *model_inputs,
                  NameResolver resolver, Problem *problem);
void binding_free(Binding *binding);

#endif
