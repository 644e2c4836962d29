/* What kind of fault a violation is, as events and results carry it. */
#ifndef SKORO_DIAGNOSIS_H
#define SKORO_DIAGNOSIS_H

#include "adapters/base/json.h"

typedef enum {
    FAULT_NONE, /* nothing has been diagnosed */
    FAULT_LATE,
    FAULT_EARLY,
    FAULT_OFFSET,
    FAULT_GAIN,
    FAULT_STUCK,
    FAULT_NOISE,
    FAULT_SPIKE,
    FAULT_MISSING,
    FAULT_OTHER,
    FAULT_KINDS
} FaultKind;

extern const char *const FAULT_NAMES[FAULT_KINDS];

typedef struct {
    FaultKind kind;
    double amount;
} Diagnosis;

/* Sets `diagnosis`, if there is one. */
void diagnosis_put(json_t *object, Diagnosis diagnosis);

/* Of no kind if the object, which may be null, has none. */
Diagnosis diagnosis_of(const json_t *object);

/* Adds `before` and the object's `diagnosis` in words, if it has one. */
void diagnosis_describe(const json_t *object, const char *before, Buffer *line);

#endif
