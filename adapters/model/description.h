/* Parses an FMU's modelDescription.xml, as far as co-simulation needs it, into one form for FMI 2
 * and FMI 3. The XML is not trusted: its depth, the size of its tags and its number of variables
 * are limited. */
#ifndef SKORO_MODEL_DESCRIPTION_H
#define SKORO_MODEL_DESCRIPTION_H

#include "adapters/base/json.h"
#include "archive.h"
#include "variable.h"

enum { MAX_MODEL_VALUES = 200000 };

/* Times are in seconds. A number that the description omits is NaN. */
typedef struct {
    int version;       /* of FMI: 2 or 3 */
    char *name, *tool; /* each may be null */
    char *token;       /* FMI 3's instantiationToken, or FMI 2's guid */
    char *identifier;  /* the binary's name, without its extension */
    bool can_vary_step, has_event_mode;
    double internal_step;                /* the solver's fixedInternalStepSize */
    double start, stop, step, tolerance; /* of the model's default experiment */
    ModelVariable *variables;
    size_t count;
    Names type_names;
    DeclaredType **types; /* one for each of `type_names` */
    /* FMI 3 only: maps an output's value reference to those on which it depends directly, with
     * spaces between them. An output that is not here may depend on anything. May be null. */
    json_t *dependencies;
} ModelDescription;

/* Refuses a model that does not support co-simulation. `path` is the archive's, for messages. Call
 * description_free whatever the result. */
bool description_read(ModelDescription *description, Archive *archive, const char *path,
                      Problem *problem);
void description_free(ModelDescription *description);

/* Returns the variable with exactly this name, or null. The search is linear. */
const ModelVariable *description_find(const ModelDescription *description, const char *name);

/* Lists the variables of one causality, for a message. Structural parameters count as
 * parameters. */
NameListing description_listing(const ModelDescription *description, Causality causality);

#endif
