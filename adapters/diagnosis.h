/* A diagnosis says what kind of fault a violation is, and how large. The core computes it; this
 * module puts it into events and results, reads it back, and describes it in words.
 * docs/diagnosis.md explains each kind. */
#ifndef SKORO_DIAGNOSIS_H
#define SKORO_DIAGNOSIS_H

#include "adapters/base/json.h"

/* Each comment says what the amount is for that kind. */
typedef enum {
    FAULT_NONE,    /* nothing has been diagnosed */
    FAULT_LATE,    /* the system's lag, in seconds */
    FAULT_EARLY,   /* its lead, in seconds */
    FAULT_OFFSET,  /* system minus reference */
    FAULT_GAIN,    /* system over reference */
    FAULT_STUCK,   /* the value at which the system stays */
    FAULT_NOISE,   /* the standard deviation */
    FAULT_SPIKE,   /* the signed height of an excursion that only the system makes */
    FAULT_MISSING, /* the signed height of an excursion that only the reference makes */
    FAULT_OTHER,   /* none: no simple fault fits */
    FAULT_KINDS
} FaultKind;

extern const char *const FAULT_NAMES[FAULT_KINDS];

typedef struct {
    FaultKind kind;
    double amount;
} Diagnosis;

/* Sets the object's `diagnosis` field, unless the kind is FAULT_NONE. */
void diagnosis_put(json_t *object, Diagnosis diagnosis);

/* Reads that field. The kind is FAULT_NONE if the object is null or has no diagnosis. */
Diagnosis diagnosis_of(const json_t *object);

/* Appends `prefix` and the object's diagnosis in words, or nothing if it has none. */
void diagnosis_describe(const json_t *object, const char *prefix, Buffer *line);

#endif
