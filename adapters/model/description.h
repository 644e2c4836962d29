/* What an FMU's modelDescription.xml says, as far as co-simulation needs it. */
#ifndef SKORO_DESCRIPTION_H
#define SKORO_DESCRIPTION_H

#include "archive.h"
#include "variable.h"

enum { MAX_MODEL_VALUES = 200000 };

/* Times are in seconds, and NaN if it gives none. */
typedef struct {
    int version;       /* 2 or 3 */
    char *name, *tool; /* each may be null */
    char *token;       /* FMI 2's guid */
    char *identifier;  /* names its binary */
    bool can_vary_step;
    double internal_step;
    double start, stop, step, tolerance; /* of its default experiment */
    ModelVariable *variables;
    size_t count;
    Names type_names;
    DeclaredType **types; /* in step with those */
} Description;

/* Refuses a model that has no co-simulation. `path` is the archive's. Call description_free
 * whatever the result. */
bool description_read(Description *description, Archive *archive, const char *path,
                      Problem *problem);
void description_free(Description *description);

/* Null if it has none of exactly this name. */
const ModelVariable *description_find(const Description *description, const char *name);

/* The names of its inputs, say, for a message. */
Listing description_listing(const Description *description, Causality causality);

#endif
