#include "check_config.h"

#include <math.h>

#include "adapters/base/memory.h"

CheckConfig *checks_add_like(CheckList *checks, const CheckConfig *original, const char *name)
{
    CheckConfig check = *original;
    check.name = string_copy(name);
    check.names = (Names){0};
    check.signals = NULL;
    check.tolerance_fractions = NULL;
    check.traits = NULL;
    json_incref(check.declared_on_change);
    for (size_t side = 0; side < 2; side++)
        check.when[side] = original->when[side] ? string_copy(original->when[side]) : NULL;
    checks->items = reallocate(checks->items, checks->count + 1, sizeof *checks->items);
    checks->items[checks->count] = check;
    return &checks->items[checks->count++];
}

CheckConfig *checks_add(CheckList *checks, const char *name)
{
    static const CheckConfig DEFAULTS = {.threshold = 1,
                                         .warn = NAN,
                                         .time_tolerance = NAN,
                                         .window = SKORO_WINDOW_AUTO,
                                         .horizon = NAN,
                                         .clear_after = NAN,
                                         .clear_samples = SIZE_MAX,
                                         .clear_adapts = true,
                                         .from = NAN,
                                         .until = NAN};
    return checks_add_like(checks, &DEFAULTS, name);
}

void checks_free(CheckList *checks)
{
    for (size_t k = 0; k < checks->count; k++) {
        CheckConfig *check = &checks->items[k];
        free(check->name);
        names_free(&check->names);
        free(check->signals);
        free(check->tolerance_fractions);
        free(check->traits);
        json_decref(check->declared_on_change);
        free(check->when[0]);
        free(check->when[1]);
    }
    free(checks->items);
    *checks = (CheckList){0};
}

void check_config_put(CheckConfig *check, const char *name, SkoroSignal signal, double fraction)
{
    size_t index = names_add(&check->names, text_of(name));
    check->signals = reallocate(check->signals, check->names.count, sizeof *check->signals);
    check->tolerance_fractions = reallocate(check->tolerance_fractions, check->names.count,
                                            sizeof *check->tolerance_fractions);
    check->traits = reallocate(check->traits, check->names.count, sizeof *check->traits);
    check->signals[index] = signal;
    check->tolerance_fractions[index] = fraction;
    check->traits[index] = (SignalTraits){0};
}

void check_config_copy_signal(CheckConfig *check, const CheckConfig *from, size_t signal)
{
    check_config_put(check, from->names.items[signal], from->signals[signal],
                     from->tolerance_fractions[signal]);
    check->traits[check->names.count - 1] = from->traits[signal];
}

Names checks_signals(const CheckList *checks)
{
    Names signals = {0};
    for (size_t check = 0; check < checks->count; check++) {
        const Names *names = &checks->items[check].names;
        for (size_t k = 0; k < names->count; k++)
            names_add(&signals, text_of(names->items[k]));
    }
    return signals;
}

double checks_lead_in(const CheckList *checks)
{
    /* A partner lies within one time tolerance, and the sample before it within about another. */
    double max_lag = 0;
    for (size_t k = 0; k < checks->count; k++)
        max_lag = fmax(max_lag, check_config_max_lag(&checks->items[k]));
    return 2 * max_lag;
}

char *check_config_expanded_name(const CheckConfig *check, size_t signal)
{
    return check->each ? string_print("%s.%s", check->name, check->names.items[signal])
                       : string_copy(check->name);
}

void checks_expand(CheckList *checks)
{
    CheckList expanded = {0};
    for (size_t index = 0; index < checks->count; index++) {
        const CheckConfig *check = &checks->items[index];
        CheckConfig *target = check->each ? NULL : checks_add_like(&expanded, check, check->name);
        for (size_t k = 0; k < check->names.count; k++) {
            if (check->each) {
                char *name = check_config_expanded_name(check, k);
                target = checks_add_like(&expanded, check, name);
                target->each = false;
                free(name);
            }
            check_config_copy_signal(target, check, k);
        }
    }
    checks_free(checks);
    *checks = expanded;
}

bool check_config_declares_on_change(const CheckConfig *check, const char *signal)
{
    size_t index = names_find(&check->names, text_of(signal));
    return index != NO_NAME ? check->traits[index].on_change
                            : json_object_get(check->declared_on_change, signal) != NULL;
}

double checks_smallest_max_lag(const CheckList *checks)
{
    double smallest = INFINITY;
    for (size_t k = 0; k < checks->count; k++)
        smallest = fmin(smallest, check_config_max_lag(&checks->items[k]));
    return smallest;
}

bool checks_declare_on_change(const CheckList *checks, const char *signal)
{
    for (size_t k = 0; k < checks->count; k++) {
        if (check_config_declares_on_change(&checks->items[k], signal))
            return true;
    }
    return false;
}

void check_config_set_lags(CheckConfig *check, double early, double late)
{
    check->time_tolerance = fmax(early, late);
    check->early = early == late ? 0 : early;
    check->late = early == late ? 0 : late;
}

SkoroOptions check_config_options(const CheckConfig *check)
{
    SkoroOptions options = skoro_default_options();
    options.signals = check->signals;
    options.signal_count = check->names.count;
    options.norm = check->norm;
    options.time_tolerance = check->time_tolerance - fabs(check_config_centre_lag(check));
    options.threshold = check->threshold;
    options.window = check->window;
    options.hold = check->hold;
    return options;
}
