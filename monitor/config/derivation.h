/* A derivation computes one value from the signals of a stream: a check's signal, a condition or a
 * trigger. The value is either one of the stream's signals, or a formula, which may use further
 * formulas from the stream's `derive` key. Evaluating it allocates nothing. */
#ifndef SKORO_DERIVATION_H
#define SKORO_DERIVATION_H

#include "formula_set.h"

typedef struct {
    char *name;     /* as in a check, before the stream's `rename` */
    size_t column;  /* its index in the stream's rows; the caller sets it */
    bool on_change; /* it is sent only on change; the caller sets it */
    /* A formula uses it as bits, as a state, in an equality or as a truth value, so it must not be
     * interpolated. */
    bool is_discrete;
    size_t slot; /* in the set of formulas */
} DerivationInput;

/* Only one thread at a time may use the derivations that share a set of formulas. A zeroed
 * derivation is empty, and may be freed. */
typedef struct {
    DerivationInput *inputs;
    size_t count;  /* of inputs */
    bool has_text; /* a formula compares states, so the inputs may be states */
    /* The value is a truth value or a field of bits, or is computed from those alone. */
    bool is_discrete;
    bool is_formula; /* otherwise the value is the only input, unchanged */
    FormulaSet *formulas;
    size_t slot; /* of the value */
} Derivation;

/* `derive` maps names to formulas, and may be null. Within a formula, its own name means the
 * stream's signal of that name. Call derivation_free even if these fail. */
bool derivation_of_signal(Derivation *derivation, const json_t *derive, const char *name,
                          Problem *problem);
bool derivation_of_formula(Derivation *derivation, const json_t *derive, const char *text,
                           Problem *problem);

/* As derivation_of_signal, but what it has in common with the set's other derivations is computed
 * only once. */
bool derivation_in_set(Derivation *derivation, FormulaSet *formulas, const char *name,
                       Problem *problem);
void derivation_free(Derivation *derivation);

/* Converts a sample's value to an input. Infinity becomes NaN, and so does a state unless a formula
 * compares states. */
double derivation_input_value(const Derivation *derivation, double value);

/* Evaluates a derivation that is a formula. The inputs must come from derivation_input_value. */
double derivation_value(const Derivation *derivation, const double *inputs);

/* Returns the value at a row of the stream, from the latest sample of each input. The caller keeps
 * those in `latest`, which starts as all NaN. The value is absent if the row has none of the
 * inputs. */
double derivation_value_at_row(const Derivation *derivation, double *latest, const double *row);

#endif
