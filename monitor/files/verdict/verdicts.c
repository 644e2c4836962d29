#include "verdicts.h"

#include "adapters/base/memory.h"

static void require_every_signal(Outcome *outcome, const LeftOut *left_out)
{
    for (size_t k = 0; k < left_out->count; k++) {
        const LeftOutGroup *omitted = &left_out->items[k];
        if (!omitted->fails_if_strict)
            continue;
        char *text = string_print("--strict: not compared: %s of the reference (%s); --ignore "
                                  "allows a signal to be left out",
                                  names_listing(&omitted->names).text, omitted->why);
        names_add(&outcome->why_incomplete, text_of(text));
        free(text);
    }
}

bool verdicts_find(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                   Progress *progress, Problem *problem)
{
    size_t all = comparison_config(comparison)->checks.count, count = 0;
    const BoundCheck **checks = allocate(all, sizeof(BoundCheck *));
    bool has_signals = false;
    for (size_t k = 0; k < all; k++)
        has_signals |= comparison_check(comparison, k)->config->names.count > 0;
    /* A check whose signals are all missing cannot conform. So --allow-partial leaves it out, as
     * long as something else is compared. */
    for (size_t k = 0; k < all; k++) {
        const BoundCheck *check = comparison_check(comparison, k);
        if (check->config->names.count > 0 || !options.allows_partial || !has_signals)
            checks[count++] = check;
    }
    bool is_done = run_checks(outcomes, comparison, checks, count, options, progress, problem);
    free((void *)checks);
    if (!is_done)
        return false;
    if (options.is_strict)
        require_every_signal(&outcomes->items[0], comparison_left_out(comparison));
    outcomes_judge(outcomes);
    return true;
}
