#include "derivation.h"

#include "adapters/base/memory.h"
#include "adapters/sample/formula.h"
#include "adapters/sample/sample.h"

/* The inputs' slots follow those of the steps, whose number is known only at the end. Until
 * assign_slots, an input's slot counts from this value. */
static const size_t FIRST_INPUT = SIZE_MAX / 2;

typedef struct DerivationStep {
    const char *name; /* null for a condition; valid only while steps are being added */
    Formula *formula;
    size_t *input_slots; /* the slot of each input of the formula */
} DerivationStep;

/* The names that are being resolved, innermost first, by which a cycle is detected. */
typedef struct ResolveChain {
    const char *name;
    const struct ResolveChain *user;
} ResolveChain;

static size_t add_input(Derivation *derivation, const char *name)
{
    size_t index = 0;
    while (index < derivation->count && strcmp(derivation->inputs[index].name, name) != 0)
        index++;
    if (index == derivation->count) {
        derivation->inputs = reallocate(derivation->inputs, index + 1, sizeof *derivation->inputs);
        derivation->inputs[derivation->count++] = (DerivationInput){.name = string_copy(name)};
    }
    return FIRST_INPUT + index;
}

static bool add_step(Derivation *derivation, const json_t *derive, const char *text,
                     const ResolveChain *chain, Problem *problem);

/* Sets `slot` to the slot that will hold the name's value, and adds the steps that compute it. */
static bool resolve(Derivation *derivation, const json_t *derive, const char *name,
                    const ResolveChain *user, size_t *slot, Problem *problem)
{
    const char *text = json_text_at(derive, name);
    if (!text || (user && user->name && strcmp(user->name, name) == 0)) {
        *slot = add_input(derivation, name);
        return true;
    }
    for (*slot = 0; *slot < derivation->step_count; ++*slot) {
        if (strcmp(derivation->steps[*slot].name, name) == 0)
            return true;
    }
    for (const ResolveChain *link = user; link; link = link->user) {
        if (link->name && strcmp(link->name, name) == 0)
            return FAIL(problem, "\"%s\" and \"%s\" are computed from each other; rename one", name,
                        user->name);
    }
    bool is_added = add_step(derivation, derive, text, &(ResolveChain){name, user}, problem);
    *slot = derivation->step_count - 1;
    return is_added;
}

static bool add_step(Derivation *derivation, const json_t *derive, const char *text,
                     const ResolveChain *chain, Problem *problem)
{
    Formula *formula = formula_create(text, problem);
    if (!formula)
        return FAIL(problem, "in \"%s\", %s", text_excerpt(text_of(text)).text, problem->text);

    const Names *names = formula_inputs(formula);
    DerivationStep step = {chain->name, formula, allocate(names->count, sizeof(size_t))};
    bool is_resolved = true;
    for (size_t k = 0; is_resolved && k < names->count; k++)
        is_resolved =
            resolve(derivation, derive, names->items[k], chain, &step.input_slots[k], problem);
    derivation->steps = reallocate(derivation->steps, derivation->step_count + 1, sizeof step);
    derivation->steps[derivation->step_count++] = step;
    derivation->has_text |= formula_has_text(formula);
    return is_resolved;
}

static void assign_slots(Derivation *derivation)
{
    size_t steps = derivation->step_count;
    for (size_t index = 0; index < steps; index++) {
        const DerivationStep *step = &derivation->steps[index];
        for (size_t k = 0; k < formula_inputs(step->formula)->count; k++)
            step->input_slots[k] -= step->input_slots[k] >= FIRST_INPUT ? FIRST_INPUT - steps : 0;
    }
    derivation->slots = steps > 0 ? allocate(steps + derivation->count, sizeof(double)) : NULL;
}

/* A step reads only earlier steps, so going backwards finds all the uses of each before its own. */
static void find_discrete_inputs(Derivation *derivation)
{
    size_t steps = derivation->step_count;
    bool *is_code = allocate(steps + derivation->count, sizeof *is_code);
    for (size_t k = steps; k-- > 0;)
        formula_mark_codes(derivation->steps[k].formula, is_code[k], is_code,
                           derivation->steps[k].input_slots);
    for (size_t k = 0; k < derivation->count; k++)
        derivation->inputs[k].is_discrete = is_code[steps + k];
    free(is_code);
}

static bool has_discrete_result(const Derivation *derivation)
{
    size_t steps = derivation->step_count;
    if (steps == 0 || derivation->count == 0)
        return false;
    bool *discrete = allocate(steps + derivation->count, sizeof *discrete);
    for (size_t k = 0; k < steps; k++)
        discrete[k] = formula_is_discrete(derivation->steps[k].formula, discrete,
                                          derivation->steps[k].input_slots);
    bool is_discrete = discrete[steps - 1];
    free(discrete);
    return is_discrete;
}

static bool finish(Derivation *derivation)
{
    assign_slots(derivation);
    find_discrete_inputs(derivation);
    derivation->is_discrete = has_discrete_result(derivation);
    return true;
}

bool derivation_of_signal(Derivation *derivation, const json_t *derive, const char *name,
                          Problem *problem)
{
    *derivation = (Derivation){0};
    return resolve(derivation, derive, name, NULL, &(size_t){0}, problem) && finish(derivation);
}

bool derivation_of_formula(Derivation *derivation, const json_t *derive, const char *text,
                           Problem *problem)
{
    *derivation = (Derivation){0};
    return add_step(derivation, derive, text, &(ResolveChain){NULL, NULL}, problem) &&
           finish(derivation);
}

void derivation_free(Derivation *derivation)
{
    for (size_t k = 0; k < derivation->count; k++)
        free(derivation->inputs[k].name);
    for (size_t k = 0; k < derivation->step_count; k++) {
        formula_destroy(derivation->steps[k].formula);
        free(derivation->steps[k].input_slots);
    }
    free(derivation->inputs);
    free(derivation->steps);
    free(derivation->slots);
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
    double *slots = derivation->slots;
    for (size_t k = 0; k < derivation->count; k++)
        slots[derivation->step_count + k] = inputs[k];
    for (size_t k = 0; k < derivation->step_count; k++)
        slots[k] =
            formula_value(derivation->steps[k].formula, slots, derivation->steps[k].input_slots);
    return slots[derivation->step_count - 1];
}

double derivation_value_at_row(const Derivation *derivation, double *latest, const double *row)
{
    if (derivation->step_count == 0)
        return row[derivation->inputs[0].column];
    bool has_any = derivation->count == 0;
    for (size_t k = 0; k < derivation->count; k++) {
        double value = row[derivation->inputs[k].column];
        has_any |= !is_absent(value);
        latest[k] = is_absent(value) ? latest[k] : derivation_input_value(derivation, value);
    }
    return has_any ? derivation_value(derivation, latest) : absent_value();
}
