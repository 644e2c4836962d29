/* A check compares only the rows that have all its signals, so where one signal is missing, a
 * fault in another goes unseen. Each signal of such a check is therefore checked again alone.
 * That raises no false alarm, since a signal that fails alone would also fail with the others. */
#include "verdicts.h"

#include "adapters/base/memory.h"
#include "adapters/os/console.h"

static bool needs_second_look(const Outcome *outcome)
{
    return outcome->has_partial_rows && outcome->violation_count == 0 &&
           outcome->bound->config->names.count > 1;
}

static bool can_look_again(const Comparison *comparison)
{
    for (size_t side = 0; side < 2; side++) {
        const Recording *recording = comparison_recording(comparison, side);
        if (!recording_is_loaded(recording) && !recording_can_be_reopened(recording))
            return false;
    }
    return true;
}

static bool fails_sooner(const Outcome *a, const Outcome *b)
{
    if (a->shown.sides[0] != b->shown.sides[0])
        return a->shown.sides[0] < b->shown.sides[0];
    return json_number_at(json_array_get(a->violations, 0), "detected_at") <
           json_number_at(json_array_get(b->violations, 0), "detected_at");
}

/* The whole check takes its distance and its plots from the signal that fails first. */
static void adopt_violations(Outcome *whole, const Outcome *parts, size_t count)
{
    const Outcome *first = NULL;
    for (const Outcome *part = parts; part < parts + count; part++) {
        if (part->violation_count > 0 && (!first || fails_sooner(part, first)))
            first = part;
    }
    if (!first)
        return;
    whole->bound = first->bound;
    whole->shown = first->shown;
    whole->shown_violations = first->shown_violations;
    json_array_extend(whole->violations, first->violations);
    for (const Outcome *part = parts; part < parts + count; part++) {
        whole->violation_count += part->violation_count;
        if (part != first)
            json_array_extend(whole->violations, part->violations);
        for (size_t k = 0; k < json_array_size(part->runs); k++) {
            const char *verdict = json_text_at(json_array_get(part->runs, k), "verdict");
            if (strcmp(verdict, VERDICT_NAMES[VERDICT_VIOLATES]) == 0)
                json_put_text(json_array_get(whole->runs, k), "verdict", verdict);
        }
    }
}

static bool look_again(Outcomes *outcomes, Comparison *comparison, CheckingOptions options,
                       Progress *progress, Problem *problem)
{
    const BoundCheck **checks = NULL;
    size_t count = 0;
    for (size_t check = 0; check < outcomes->count; check++) {
        if (!needs_second_look(&outcomes->items[check]))
            continue;
        size_t signals = outcomes->items[check].bound->config->names.count;
        const BoundCheck *split = comparison_split(comparison, check);
        checks = reallocate((void *)checks, count + signals, sizeof(BoundCheck *));
        for (size_t k = 0; k < signals; k++)
            checks[count++] = &split[k];
    }
    Outcomes parts = {0};
    bool is_done = recording_rewind(comparison_recording(comparison, 0), problem) &&
                   recording_rewind(comparison_recording(comparison, 1), problem) &&
                   run_checks(&parts, comparison, checks, count, options, progress, problem);
    for (size_t check = 0, taken = 0; is_done && check < outcomes->count; check++) {
        Outcome *whole = &outcomes->items[check];
        if (needs_second_look(whole)) {
            size_t signals = whole->bound->config->names.count;
            adopt_violations(whole, parts.items + taken, signals);
            taken += signals;
        }
    }
    outcomes_free(&parts);
    free((void *)checks);
    return is_done;
}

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
    size_t count = comparison_config(comparison)->checks.count;
    const BoundCheck **checks = allocate(count, sizeof(BoundCheck *));
    for (size_t k = 0; k < count; k++)
        checks[k] = comparison_check(comparison, k);
    bool is_done = run_checks(outcomes, comparison, checks, count, options, progress, problem);
    free((void *)checks);
    if (!is_done)
        return false;
    bool has_partial_check = false, is_decided = false;
    for (size_t k = 0; k < count; k++) {
        has_partial_check |= needs_second_look(&outcomes->items[k]);
        is_decided |= options.stops_early && outcomes->items[k].violation_count > 0;
    }
    if (has_partial_check && !is_decided && !can_look_again(comparison))
        log_line(
            "warning: where some signals lack values, the others were not compared, since --quiet "
            "cannot read a pipe twice; give a file, or --each");
    else if (has_partial_check && !is_decided &&
             !look_again(outcomes, comparison, options, progress, problem))
        return false;
    if (options.is_strict)
        require_every_signal(&outcomes->items[0], comparison_left_out(comparison));
    outcomes_judge(outcomes);
    return true;
}
