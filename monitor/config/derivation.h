/* How one value is got from a stream's signals: it is one of them, or a formula of some, by way of
 * the stream's `derive`. */
#ifndef SKORO_DERIVATION_H
#define SKORO_DERIVATION_H

#include "adapters/base/json.h"
#include "adapters/base/names.h"

typedef struct {
    char *name;     /* as a check would call it */
    size_t column;  /* its place in the stream's points; the caller sets it */
    bool on_change; /* likewise */
} DerivationInput;

/* It belongs to one thread at a time. Zero is a valid one with nothing in it. */
typedef struct {
    DerivationInput *inputs;
    size_t count;
    bool has_text; /* it compares states, so its inputs may hold them */
    struct DerivationStep *steps;
    size_t step_count; /* 0 if the value is the one input as it is */
    double *slots;     /* the steps' results, and then the inputs */
} Derivation;

/* `derive` maps names to formulas, and may be null. A formula's own name in it means the stream's
 * signal. Call derivation_free whatever the result. */
bool derivation_of_signal(Derivation *derivation, const json_t *derive, const char *name,
                          Problem *problem);
bool derivation_of_formula(Derivation *derivation, const json_t *derive, const char *text,
                           Problem *problem);
void derivation_free(Derivation *derivation);

/* A point's value as a formula takes it: NaN if it is not finite, or a state that none compares. */
double derivation_admit(const Derivation *derivation, double value);

/* Of one that has steps, from values that were admitted. */
double derivation_value(const Derivation *derivation, const double *inputs);

/* Its value at a row of the stream, from each input's latest sample. `latest` keeps those, and
 * starts as NaN. Absent if the row has none of them. */
double derivation_follow(const Derivation *derivation, double *latest, const double *row);

#endif
