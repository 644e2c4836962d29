/* Which of the system's signals feeds each input of a model. */
#ifndef SKORO_BINDING_MODEL_INPUTS_H
#define SKORO_BINDING_MODEL_INPUTS_H

#include "adapters/model/model.h"
#include "check_inputs.h"

/* For one input, or one element of one. */
typedef struct {
    const ModelVariable *variable;
    size_t element;
    const char *name;       /* of its channel */
    char *signal;           /* as a check would call it */
    char *streamed;         /* the same as a stream would call an array's element; or null */
    bool is_named;          /* by the user, so it must be there */
    Derivation derivation;  /* the driver sets its columns, which are places in the system's rows */
    size_t streamed_column; /* likewise; or NO_NAME */
    size_t job_index;       /* among a job's inputs */
} ModelInput;

/* Zero is a valid empty one. */
typedef struct {
    ModelInput *items;
    size_t count;
} ModelInputs;

/* One for each input that no parameter has fixed. Call model_inputs_free whatever the result. */
bool model_inputs_list(ModelInputs *inputs, const Model *model, const Config *config,
                       Problem *problem);
void model_inputs_free(ModelInputs *inputs);

/* Removes the others, whose inputs then keep their start values. */
void model_inputs_keep(ModelInputs *inputs, const bool *is_kept);

/* Says that these inputs keep their start values. `remedy` is what would give them others. */
Problem model_inputs_explain_unfed(const Names *names, const char *remedy);

bool model_input_is_on_change(const ModelInput *input);

/* Its value in a row of the system; or absent. `latest` has one for each input of its derivation,
 * and starts as absent. */
double model_input_value(const ModelInput *input, double *latest, const double *row);

/* That value as the model takes it. False if it cannot. */
bool model_input_convert(const ModelInput *input, double value, double *number);

/* An unknown that tells why not. `time` includes its epoch. */
double model_input_refusal(const ModelInput *input, double value, double time);

#endif
