/* Says which of the system's signals feeds each input of a model, and converts a signal's value
 * into what that input takes. An input is fed by the signal that the config's `inputs` names for
 * it, or else by the signal with the input's own name. binding_init sets the columns. */
#ifndef SKORO_BINDING_MODEL_INPUTS_H
#define SKORO_BINDING_MODEL_INPUTS_H

#include "adapters/model/model.h"
#include "check_inputs.h"

/* One input of the model, or one element of an input that is an array. */
typedef struct {
    const ModelVariable *variable;
    size_t element;
    const char *name;       /* the name of the input's channel */
    char *signal;           /* the signal that feeds it, named as in a check */
    char *streamed;         /* a stream's spelling of `signal` for an array's element, or null */
    bool is_named;          /* the config's `inputs` names it, so the signal must exist */
    Derivation derivation;  /* gets the value from the system's points */
    size_t streamed_column; /* the column of `streamed`, or NO_NAME */
    size_t job_index;       /* its index among a job's inputs */
} ModelInput;

/* A zeroed struct is valid and empty. */
typedef struct {
    ModelInput *items;
    size_t count;
} ModelInputs;

/* Lists the model's inputs, except those that a parameter sets and `inputs` does not name. Call
 * model_inputs_free whatever the result. */
bool model_inputs_list(ModelInputs *inputs, const Model *model, const Config *config,
                       Problem *problem);
void model_inputs_free(ModelInputs *inputs);

/* Removes the inputs for which `is_kept` is false. The model keeps their start values. */
void model_inputs_keep(ModelInputs *inputs, const bool *is_kept);

/* The warning that these inputs keep their start values. `remedy` names the key or flag that would
 * feed them. */
Problem model_inputs_explain_unfed(const Names *unfed, const char *remedy);

bool model_input_is_on_change(const ModelInput *input);

/* The input's value at one of the system's points, or absent. `latest` keeps the last value of each
 * input of the derivation, and must start as absent. */
double model_input_value(const ModelInput *input, double *latest, const double *row);

/* Converts a value, which may be a state, to the number that the model takes. False if the model's
 * variable does not allow the value. */
bool model_input_convert(const ModelInput *input, double value, double *number);

/* An unknown that explains why model_input_convert failed. `time` includes the epoch. */
double model_input_refusal(const ModelInput *input, double value, double time);

#endif
