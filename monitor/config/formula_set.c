#include "formula_set.h"

#include "adapters/base/memory.h"
#include "adapters/sample/sample.h"

struct FormulaSet {
    const json_t *derive;
    size_t users, count;
    FormulaSlot *slots;
    double *values;
    uint64_t *computed_in; /* the version in which each formula's value was computed */
    uint64_t version;      /* rises whenever a signal changes */
};

/* The names that are being resolved, innermost first, by which a cycle is detected. */
typedef struct ResolveChain {
    const char *name;
    const struct ResolveChain *user;
} ResolveChain;

FormulaSet *formula_set_create(const json_t *derive)
{
    return duplicate(&(FormulaSet){derive, .users = 1, .version = 1}, 1, sizeof(FormulaSet));
}

FormulaSet *formula_set_retain(FormulaSet *set)
{
    set->users++;
    return set;
}

static void free_slot(const FormulaSlot *slot)
{
    free(slot->name);
    formula_destroy(slot->formula);
    free(slot->operands);
}

void formula_set_release(FormulaSet *set)
{
    if (!set || --set->users > 0)
        return;
    for (size_t k = 0; k < set->count; k++)
        free_slot(&set->slots[k]);
    free(set->slots);
    free(set->values);
    free(set->computed_in);
    free(set);
}

static size_t add_slot(FormulaSet *set, FormulaSlot slot)
{
    set->slots = grow(set->slots, set->count, sizeof *set->slots);
    set->values = grow(set->values, set->count, sizeof *set->values);
    set->computed_in = grow(set->computed_in, set->count, sizeof *set->computed_in);
    set->slots[set->count] = slot;
    set->values[set->count] = 0;
    set->computed_in[set->count] = 0;
    return set->count++;
}

static size_t find_slot(const FormulaSet *set, const char *name, bool is_formula)
{
    for (size_t k = 0; k < set->count; k++) {
        const FormulaSlot *slot = &set->slots[k];
        if ((slot->formula != NULL) == is_formula && slot->name && strcmp(slot->name, name) == 0)
            return k;
    }
    return NO_NAME;
}

static bool resolve(FormulaSet *set, const char *name, const ResolveChain *user, size_t *slot,
                    Problem *problem);

static bool add_formula(FormulaSet *set, const char *text, const ResolveChain *chain, size_t *slot,
                        Problem *problem)
{
    Formula *formula = formula_create(text, problem);
    if (!formula)
        return FAIL(problem, "in \"%s\", %s", text_excerpt(text_of(text)).text, problem->text);

    const Names *names = formula_inputs(formula);
    FormulaSlot added = {chain->name ? string_copy(chain->name) : NULL, formula,
                         allocate(names->count, sizeof(size_t))};
    for (size_t k = 0; k < names->count; k++) {
        if (!resolve(set, names->items[k], chain, &added.operands[k], problem)) {
            free_slot(&added);
            return false;
        }
    }
    *slot = add_slot(set, added);
    return true;
}

static bool resolve(FormulaSet *set, const char *name, const ResolveChain *user, size_t *slot,
                    Problem *problem)
{
    const char *text = json_text_at(set->derive, name);
    bool is_formula = text && !(user && user->name && strcmp(user->name, name) == 0);
    *slot = find_slot(set, name, is_formula);
    if (*slot == NO_NAME && !is_formula)
        *slot = add_slot(set, (FormulaSlot){.name = string_copy(name)});
    if (*slot != NO_NAME)
        return true;
    for (const ResolveChain *link = user; link; link = link->user) {
        if (link->name && strcmp(link->name, name) == 0)
            return FAIL(problem, "\"%s\" and \"%s\" are computed from each other; rename one", name,
                        user->name);
    }
    return add_formula(set, text, &(ResolveChain){name, user}, slot, problem);
}

bool formula_set_add_name(FormulaSet *set, const char *name, size_t *slot, Problem *problem)
{
    return resolve(set, name, NULL, slot, problem);
}

bool formula_set_add_text(FormulaSet *set, const char *text, size_t *slot, Problem *problem)
{
    return add_formula(set, text, &(ResolveChain){NULL, NULL}, slot, problem);
}

const FormulaSlot *formula_set_slot(const FormulaSet *set, size_t slot)
{
    return &set->slots[slot];
}

void formula_set_put(FormulaSet *set, size_t slot, double value)
{
    /* Bits are compared, since a formula can tell 0 from -0. */
    set->version += bits_of(value) != bits_of(set->values[slot]);
    set->values[slot] = value;
}

double formula_set_value(FormulaSet *set, size_t slot)
{
    const FormulaSlot *own = &set->slots[slot];
    if (own->formula && set->computed_in[slot] != set->version) {
        for (size_t k = 0; k < formula_inputs(own->formula)->count; k++)
            formula_set_value(set, own->operands[k]);
        set->values[slot] = formula_value(own->formula, set->values, own->operands);
        set->computed_in[slot] = set->version;
    }
    return set->values[slot];
}
