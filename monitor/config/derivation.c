#include "derivation.h"

#include "adapters/base/memory.h"
#include "adapters/sample/sample.h"

/* Lists the signals that the slot depends on, in the order in which its formulas read them. */
static void find_inputs(Derivation *derivation, size_t index, bool *is_used)
{
    const FormulaSlot *slot = formula_set_slot(derivation->formulas, index);
    if (is_used[index])
        return;
    is_used[index] = true;
    if (!slot->formula) {
        derivation->inputs =
            grow(derivation->inputs, derivation->count, sizeof *derivation->inputs);
        derivation->inputs[derivation->count++] =
            (DerivationInput){string_copy(slot->name), .slot = index};
        return;
    }
    derivation->has_text |= formula_has_text(slot->formula);
    for (size_t k = 0; k < formula_inputs(slot->formula)->count; k++)
        find_inputs(derivation, slot->operands[k], is_used);
}

/* A formula reads only earlier slots, so a pass backwards has seen all the uses of a slot by the
 * time it reaches that slot. */
static void find_discrete_inputs(Derivation *derivation, const bool *is_used)
{
    bool *is_code = allocate(derivation->slot + 1, sizeof *is_code);
    for (size_t k = derivation->slot + 1; k-- > 0;) {
        const FormulaSlot *slot = formula_set_slot(derivation->formulas, k);
        if (is_used[k] && slot->formula)
            formula_mark_codes(slot->formula, is_code[k], is_code, slot->operands);
    }
    for (size_t k = 0; k < derivation->count; k++)
        derivation->inputs[k].is_discrete = is_code[derivation->inputs[k].slot];
    free(is_code);
}

static bool has_discrete_result(const Derivation *derivation, const bool *is_used)
{
    bool *discrete = allocate(derivation->slot + 1, sizeof *discrete);
    for (size_t k = 0; k <= derivation->slot; k++) {
        const FormulaSlot *slot = formula_set_slot(derivation->formulas, k);
        discrete[k] = is_used[k] && slot->formula &&
                      formula_is_discrete(slot->formula, discrete, slot->operands);
    }
    bool is_discrete = derivation->count > 0 && discrete[derivation->slot];
    free(discrete);
    return is_discrete;
}

static void derive_from_slot(Derivation *derivation, FormulaSet *formulas, size_t slot)
{
    *derivation = (Derivation){.formulas = formula_set_retain(formulas),
                               .slot = slot,
                               .is_formula = formula_set_slot(formulas, slot)->formula != NULL};
    bool *is_used = allocate(slot + 1, sizeof *is_used);
    find_inputs(derivation, slot, is_used);
    find_discrete_inputs(derivation, is_used);
    derivation->is_discrete = has_discrete_result(derivation, is_used);
    free(is_used);
}

bool derivation_in_set(Derivation *derivation, FormulaSet *formulas, const char *name,
                       Problem *problem)
{
    size_t slot = 0;
    *derivation = (Derivation){0};
    if (!formula_set_add_name(formulas, name, &slot, problem))
        return false;
    derive_from_slot(derivation, formulas, slot);
    return true;
}

bool derivation_of_signal(Derivation *derivation, const json_t *derive, const char *name,
                          Problem *problem)
{
    FormulaSet *formulas = formula_set_create(derive);
    bool is_derived = derivation_in_set(derivation, formulas, name, problem);
    formula_set_release(formulas);
    return is_derived;
}

bool derivation_of_formula(Derivation *derivation, const json_t *derive, const char *text,
                           Problem *problem)
{
    FormulaSet *formulas = formula_set_create(derive);
    size_t slot = 0;
    *derivation = (Derivation){0};
    bool is_derived = formula_set_add_text(formulas, text, &slot, problem);
    if (is_derived)
        derive_from_slot(derivation, formulas, slot);
    formula_set_release(formulas);
    return is_derived;
}

void derivation_free(Derivation *derivation)
{
    for (size_t k = 0; k < derivation->count; k++)
        free(derivation->inputs[k].name);
    free(derivation->inputs);
    formula_set_release(derivation->formulas);
    *derivation = (Derivation){0};
}

double derivation_input_value(const Derivation *derivation, double value)
{
    if (isfinite(value))
        return value;
    return derivation->has_text && is_state(value) ? formula_state_code(value) : NAN;
}

double derivation_value(const Derivation *derivation, const double *inputs)
{
    for (size_t k = 0; k < derivation->count; k++)
        formula_set_put(derivation->formulas, derivation->inputs[k].slot, inputs[k]);
    return formula_set_value(derivation->formulas, derivation->slot);
}

double derivation_value_at_row(const Derivation *derivation, double *latest, const double *row)
{
    if (!derivation->is_formula)
        return row[derivation->inputs[0].column];
    bool has_any = derivation->count == 0;
    for (size_t k = 0; k < derivation->count; k++) {
        double value = row[derivation->inputs[k].column];
        has_any |= !is_absent(value);
        latest[k] = is_absent(value) ? latest[k] : derivation_input_value(derivation, value);
    }
    return has_any ? derivation_value(derivation, latest) : absent_value();
}
