/* Moves a row of doubles into some of a model's variables, or out of them, in one call for each
 * type. The row has their elements in order. */
#ifndef SKORO_MODEL_TRANSFER_H
#define SKORO_MODEL_TRANSFER_H

#include "fmi.h"
#include "settings.h"

/* Zero is a valid empty one. */
typedef struct {
    const ModelVariable **items;
    size_t count;
    size_t width; /* of their row */
} VariableList;

/* Where the variable's first element is in the row, whether it is new or not. */
size_t variable_list_add(VariableList *list, const ModelVariable *variable);

typedef struct {
    FmiBatch batches[MODEL_TYPES];
    size_t *columns[MODEL_TYPES]; /* in the row, of each batch's values */
    size_t count;
} Transfer;

/* `verb` is Get or Set. Call transfer_free whatever the result. */
bool transfer_init(Transfer *transfer, Fmi *fmi, const char *verb, const VariableList *variables);
void transfer_free(Transfer *transfer);

bool transfer_set(const Transfer *transfer, Fmi *fmi, const double *row);
bool transfer_get(const Transfer *transfer, Fmi *fmi, double *row);

bool transfer_setting(Fmi *fmi, const Setting *setting);

#endif
