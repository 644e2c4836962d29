/* Copies a row of doubles into a model's variables, or out of them, with one FMI call for each
 * type. The row holds the elements of the listed variables in order. A worker prepares a transfer
 * once, and then uses it at every step without allocating. */
#ifndef SKORO_MODEL_TRANSFER_H
#define SKORO_MODEL_TRANSFER_H

#include "fmi.h"
#include "settings.h"

/* A zeroed list is valid and empty. */
typedef struct {
    const ModelVariable **items;
    size_t count;
    size_t width; /* the total number of elements */
} VariableList;

/* Adds the variable unless it is listed already, and returns the column of its first element. */
size_t variable_list_add(VariableList *list, const ModelVariable *variable);

typedef struct {
    FmiBatch batches[MODEL_TYPES];
    size_t *columns[MODEL_TYPES]; /* for each batch, the column of each of its values */
    size_t count;                 /* of batches */
} Transfer;

/* `verb` is "Get" or "Set". Call transfer_free whatever the result. */
bool transfer_init(Transfer *transfer, Fmi *fmi, const char *verb, const VariableList *variables);
void transfer_free(Transfer *transfer);

bool transfer_set(const Transfer *transfer, Fmi *fmi, const double *row);
bool transfer_get(const Transfer *transfer, Fmi *fmi, double *row);

/* Sets one parameter. Like the functions above, it leaves any failure in `fmi`. */
bool transfer_setting(Fmi *fmi, const Setting *setting);

#endif
