#include "binding.h"

#include "adapters/base/memory.h"

typedef struct {
    Binding *binding;
    NameResolver resolver;
    Problem *problem;
} Binder;

static bool bind_name(const Binder *binder, NameQuery query, size_t *column, bool *on_change)
{
    NameAnswer answer = {0};
    if (!binder->resolver.resolve(binder->resolver.context, &query, &answer, binder->problem))
        return false;
    *column = answer.column;
    *on_change |= answer.on_change;
    if (answer.column >= binder->binding->width)
        binder->binding->width = answer.column + 1;
    return true;
}

/* `purpose` names the formula in an error. */
static bool bind_formula(const Binder *binder, const Derivation *formula, const char *purpose)
{
    for (size_t k = 0; k < formula->count; k++) {
        DerivationInput *input = &formula->inputs[k];
        if (!bind_name(binder, (NameQuery){input->name, .formula = formula}, &input->column,
                       &input->on_change))
            return FAIL(binder->problem, "%s reads \"%s\": %s", purpose, input->name,
                        binder->problem->text);
    }
    return true;
}

static bool bind_signal(const Binder *binder, const CheckConfig *check, size_t signal,
                        const Derivation *derivation)
{
    const char *name = check->names.items[signal];
    if (!derivation->is_formula)
        return bind_name(binder, (NameQuery){name, .is_state = check->traits[signal].is_state},
                         &derivation->inputs->column, &derivation->inputs->on_change);
    Problem purpose;
    problem_set(&purpose, "the formula for \"%s\"", name);
    return bind_formula(binder, derivation, purpose.text);
}

static bool bind_check(const Binder *binder, const CheckConfig *check, const CheckInputs *inputs)
{
    size_t signals = check->names.count;
    for (size_t k = 0; k < signals; k++) {
        if (!bind_signal(binder, check, k, &inputs->items[k]))
            return false;
    }
    return inputs->count == signals || bind_formula(binder, &inputs->items[signals], "`when`");
}

/* An array's element has two spellings, y[1] and y.0. A file is asked for the second only if it
 * lacks the first. A stream may send either, so each gets a column. */
static bool bind_model_signal(const Binder *binder, ModelInput *input)
{
    DerivationInput *signal = input->derivation.inputs;
    NameQuery query = {input->signal, .model_input = input, .is_optional = !input->is_named};
    bool is_found = bind_name(binder, query, &signal->column, &signal->on_change);
    if (!input->streamed || (is_found && binder->resolver.knows_all_names))
        return is_found;
    query = (NameQuery){input->streamed, .model_input = input, .is_optional = true};
    return bind_name(binder, query, is_found ? &input->streamed_column : &signal->column,
                     &signal->on_change);
}

static bool bind_model_input(const Binder *binder, ModelInput *input, bool *is_fed)
{
    if (input->derivation.is_formula)
        return *is_fed =
                   bind_formula(binder, &input->derivation, "a formula for the model's inputs");
    *is_fed = bind_model_signal(binder, input);
    if (!*is_fed)
        names_add(&binder->binding->unfed, text_of(input->name));
    return *is_fed || !input->is_named ||
           FAIL(binder->problem, "nothing feeds the model's input \"%s\": %s", input->name,
                binder->problem->text);
}

static bool bind_model_inputs(const Binder *binder, ModelInputs *inputs)
{
    bool is_bound = true, *is_fed = allocate(inputs->count, sizeof *is_fed);
    for (size_t k = 0; is_bound && k < inputs->count; k++)
        is_bound = bind_model_input(binder, &inputs->items[k], &is_fed[k]);
    model_inputs_keep(inputs, is_fed);
    free(is_fed);
    return is_bound;
}

static void mark_column(const Binding *binding, bool **marks, size_t column)
{
    if (!*marks)
        *marks = allocate(binding->width, sizeof **marks);
    (*marks)[column] = true;
}

/* A column is on change, or a state, as soon as any of its readers takes it for one. */
static void mark_columns(Binding *binding, const Derivation *derivation, bool is_state)
{
    for (size_t k = 0; k < derivation->count; k++) {
        if (derivation->inputs[k].on_change)
            mark_column(binding, &binding->on_change, derivation->inputs[k].column);
        if (is_state && !derivation->is_formula)
            mark_column(binding, &binding->is_state, derivation->inputs[k].column);
    }
}

static void mark_checks(Binding *binding, const CheckList *checks)
{
    mark_columns(binding, &binding->trigger, false);
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        for (size_t k = 0; k < binding->checks[index].count; k++)
            mark_columns(binding, &binding->checks[index].items[k],
                         k < check->names.count && check->traits[k].is_state);
    }
}

static bool has_periodic_column(const Binding *binding, size_t columns)
{
    for (size_t k = 0; k < columns; k++) {
        if (!binding->on_change || !binding->on_change[k])
            return true;
    }
    return false;
}

/* If the stream `may_be_silent`, an optional input counts as sent on change. It may never arrive,
 * and must not turn that silence into a fault. */
static void mark_model_inputs(Binding *binding, const ModelInputs *inputs, bool may_be_silent)
{
    for (size_t index = 0; index < inputs->count; index++) {
        const ModelInput *input = &inputs->items[index];
        for (size_t k = 0; k < input->derivation.count; k++)
            input->derivation.inputs[k].on_change |= may_be_silent && !input->is_named;
        mark_columns(binding, &input->derivation, false);
        if (input->streamed_column != NO_NAME && model_input_is_on_change(input))
            mark_column(binding, &binding->on_change, input->streamed_column);
    }
}

bool binding_init(Binding *binding, const Config *config, SkoroSide side, ModelInputs *model_inputs,
                  NameResolver resolver, Problem *problem)
{
    const CheckList *checks = &config->checks;
    *binding = (Binding){.checks = allocate(checks->count, sizeof(CheckInputs)),
                         .check_count = checks->count,
                         .trigger = derivation_for_trigger(config, side)};
    Binder binder = {binding, resolver, problem};
    for (size_t k = 0; k < checks->count; k++) {
        binding->checks[k] = check_inputs_of(config, &checks->items[k], side);
        if (!bind_check(&binder, &checks->items[k], &binding->checks[k]))
            return false;
    }
    if (!bind_formula(&binder, &binding->trigger, "`time_origin`"))
        return false;
    size_t checked_columns = binding->width;
    if (model_inputs && !bind_model_inputs(&binder, model_inputs))
        return false;
    mark_checks(binding, checks);
    if (model_inputs)
        mark_model_inputs(binding, model_inputs,
                          checked_columns > 0 && !has_periodic_column(binding, checked_columns));
    return true;
}

void binding_free(Binding *binding)
{
    for (size_t k = 0; k < binding->check_count; k++)
        check_inputs_free(&binding->checks[k]);
    free(binding->checks);
    derivation_free(&binding->trigger);
    free(binding->on_change);
    free(binding->is_state);
    names_free(&binding->unfed);
}
