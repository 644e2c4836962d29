/* Formulas that may build on each other, and the stream's signals that they read. Each has a slot.
 * A formula is compiled once however many others use it, and computed once for as long as no signal
 * changes. Evaluating writes to the set, so only one thread may use it at a time. */
#ifndef SKORO_FORMULA_SET_H
#define SKORO_FORMULA_SET_H

#include "adapters/base/json.h"
#include "adapters/sample/formula.h"

typedef struct FormulaSet FormulaSet;

/* A formula's slot comes after those of all that it reads. */
typedef struct {
    char *name;       /* null for a formula that was given as a text */
    Formula *formula; /* null for a signal of the stream */
    size_t *operands; /* the slot of each input of the formula */
} FormulaSlot;

/* `derive` maps names to formulas, and may be null. It is read only while formulas are added. */
FormulaSet *formula_set_create(const json_t *derive);

/* A set is freed when it has been released once more than it was retained. */
FormulaSet *formula_set_retain(FormulaSet *set);
void formula_set_release(FormulaSet *set);

/* These add what the name or the text needs, and set its slot. Within a formula, its own name means
 * the stream's signal of that name. */
bool formula_set_add_name(FormulaSet *set, const char *name, size_t *slot, Problem *problem);
bool formula_set_add_text(FormulaSet *set, const char *text, size_t *slot, Problem *problem);

const FormulaSlot *formula_set_slot(const FormulaSet *set, size_t slot);

/* Sets the value of a signal of the stream. */
void formula_set_put(FormulaSet *set, size_t slot, double value);

/* Every signal that the slot depends on must have been set. */
double formula_set_value(FormulaSet *set, size_t slot);

#endif
