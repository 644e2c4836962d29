#include "pairing.h"

#include "adapters/base/memory.h"
#include "conditions.h"

struct Pairing {
    PairingSetup setup;
    Runs *runs;
    Pair *pair;
    const PairProgress *progress;
    bool has_conditions;
    uint64_t opened_before; /* pairs, by another monitor */
    bool has_reached_end;   /* of a reference that is replayed, in some run */
    struct {
        uint64_t points; /* of both sides, when the run was reported in a pause; or 0 */
        Verdict verdict;
        double lost;
    } reported;
};

static const char *overrun_message(const Pairing *pairing)
{
    return pairing->progress->is_behind
               ? "the check could not keep up with it, so samples were dropped unchecked; widen a "
                 "tolerance that lies within the noise, or narrow `time_tolerance`"
               : "it ran further ahead of the other stream than `buffer` or memory allows, so "
                 "samples were dropped unchecked; start the streams together, or raise `buffer`";
}

/* A grave one, with no message yet. `run` may be null. */
static Loss loss_in(const Run *run, SkoroSide side, Reason reason, const char *signal, double time)
{
    return (Loss){side,
                  reason,
                  signal,
                  {run ? run->number : 0, time},
                  run ? run->epoch + run->heard.until : NAN,
                  true,
                  ""};
}

static void lose_gravely(Pairing *pairing, SkoroSide side, const Run *run, Reason reason,
                         const char *signal, double time, const char *message)
{
    Loss loss = loss_in(run, side, reason, signal, time);
    loss.message = message;
    ledger_lose(pairing->setup.ledger, run ? run->account : NULL, &loss);
}

void pairing_lose(Pairing *pairing, SkoroSide side, Reason reason, const char *signal, double time,
                  bool is_grave, const char *format, ...)
{
    const Run *run = runs_newest(pairing->runs, side);
    Account *account = run ? run->account : NULL;
    Loss loss = loss_in(run, side, reason, signal, time);
    loss.is_grave = is_grave;
    Buffer message = {0};
    /* Bad data may last for millions of samples, and is put into words once. */
    if (ledger_needs_message(pairing->setup.ledger, account, &loss)) {
        va_list arguments;
        va_start(arguments, format);
        buffer_print_list(&message, format, arguments);
        va_end(arguments);
        loss.message = buffer_text(&message);
    }
    ledger_lose(pairing->setup.ledger, account, &loss);
    buffer_free(&message);
}

void pairing_lose_if_wanted(Pairing *pairing, SkoroSide side, DeferredLoss loss)
{
    Run *run = runs_newest(pairing->runs, side);
    if (!pairing->has_conditions || !deferred_add(&run->deferred, loss))
        pairing_lose(pairing, side, loss.reason, loss.signal, loss.span.until, loss.is_grave, "%s",
                     loss.message);
}

static void judge_loss(Pairing *pairing, SkoroSide side, const DeferredLoss *deferred, double known)
{
    const Run *run = runs_front(pairing->runs, side);
    double shift = pairing->progress->shifts[side];
    Span span = {deferred->span.from, fmin(deferred->span.until, known)};
    if (span.from > span.until)
        return;
    double wanted =
        conditions_first_wanted(pairing->progress, check_config_slack(pairing->setup.config),
                                span_shifted(span, shift)) -
        shift;
    if (isnan(wanted))
        return;
    Loss loss = loss_in(run, side, deferred->reason, deferred->signal, span.until);
    loss.is_grave = deferred->is_grave;
    Problem message;
    if (ledger_needs_message(pairing->setup.ledger, run->account, &loss)) {
        problem_set(&message, "%s", deferred->message);
        if (loss.reason == REASON_BAD_DATA && wanted > deferred->began_at + 1e-9)
            problem_set(&message, "%s; nor at t=%.14g, where `when` holds", deferred->message,
                        run->epoch + wanted);
        loss.message = message.text;
    }
    ledger_lose(pairing->setup.ledger, run->account, &loss);
}

/* Of the open pair, as far as its conditions are known; or all, as they stand. */
static void judge_losses(Pairing *pairing, bool is_final)
{
    const PairProgress *progress = pairing->progress;
    double slack = check_config_slack(pairing->setup.config);
    double known = is_final ? INFINITY : conditions_known_until(progress, slack);
    for (SkoroSide side = 0; side < 2; side++) {
        Deferred *deferred = &runs_front(pairing->runs, side)->deferred;
        for (size_t k = 0; k < deferred->count; k++)
            judge_loss(pairing, side, &deferred->items[k], known - progress->shifts[side]);
        deferred_drop_before(deferred, known - progress->shifts[side]);
    }
    /* No later loss or booking reaches back before this. */
    double booked = account_pending(progress->runs[SKORO_SYSTEM]->account).from +
                    progress->shifts[SKORO_SYSTEM];
    double passed = fmin(fmin(booked, known), fmin(progress->reached[0], progress->reached[1]));
    for (SkoroSide side = 0; side < 2 && !isnan(progress->reached[0] + progress->reached[1]);
         side++)
        exclusions_drop_before(&runs_front(pairing->runs, side)->exclusions,
                               passed - 2 * slack - progress->shifts[side]);
}

static void lose_in_pair(void *context, SkoroSide side, PairLoss loss, double time)
{
    Pairing *pairing = context;
    Run *run = runs_front(pairing->runs, side);
    Problem message;
    if (loss == PAIR_OVERRUN)
        problem_set(&message, "%s", overrun_message(pairing));
    else if (loss == PAIR_UNHEARD)
        problem_set(&message,
                    "what %s sent before t=%.14g had waited for the other stream for too long to "
                    "be taken over; raise `cluster.keep`",
                    pairing->setup.names[side], run->epoch + time);
    else
        problem_set(&message,
                    "the streams differ near t=%.14g, but %s has lost samples there, which may be "
                    "the only cause",
                    run->epoch + time, pairing->setup.names[side]);
    lose_gravely(pairing, side, run, loss == PAIR_OVERRUN ? REASON_OVERRUN : REASON_GAP, NULL, time,
                 message.text);
}

static void pass_stretch_on(void *context, Span stretch)
{
    const Pairing *pairing = context;
    pairing->setup.compared(pairing->setup.context, stretch);
}

Pairing *pairing_create(const PairingSetup *setup)
{
    Pairing *pairing = allocate(1, sizeof *pairing);
    *pairing = (Pairing){.setup = *setup,
                         .has_conditions = check_config_has_condition(setup->config),
                         .runs = runs_create(setup->config->names.count, setup->buffers,
                                             setup->ledger, setup->shelf)};
    pairing->pair = pair_create(&(PairSetup){
        check_config_slack(setup->config), pairing->runs, setup->matcher, lose_in_pair,
        setup->compared ? pass_stretch_on : NULL, setup->longest_stretch, pairing, setup->grants});
    pairing->progress = pair_progress(pairing->pair);
    return pairing;
}

void pairing_destroy(Pairing *pairing)
{
    if (!pairing)
        return;
    pair_destroy(pairing->pair);
    runs_destroy(pairing->runs);
    free(pairing);
}

/* The system's run, if there is one. */
static const Run *subject_of(const Review *review)
{
    return review->runs[review->runs[SKORO_SYSTEM] != NULL];
}

static RunLabel name_of(const Review *review)
{
    const Run *subject = subject_of(review), *reference = review->runs[SKORO_REFERENCE];
    if (run_label_is_given(&subject->label))
        return subject->label;
    if (reference && run_label_is_given(&reference->label))
        return reference->label;
    return run_label_of_integer((int64_t)subject->number);
}

static bool is_heard_whole(const Review *review)
{
    return review->runs[0]->prelude.points == 0 && review->runs[1]->prelude.points == 0;
}

static void report(Pairing *pairing, const Review *review, const Shortfalls *found, Verdict verdict)
{
    const Run *run = subject_of(review);
    Span span = span_shifted(run->heard, run->epoch);
    const Run *reference = review->runs[SKORO_REFERENCE], *system = review->runs[SKORO_SYSTEM];
    pairing->setup.report(
        pairing->setup.context,
        &(RunReport){
            .run = name_of(review),
            .pair = reference && system && is_heard_whole(review) ? pairing->progress->opened : 0,
            .numbers = {reference ? reference->number : 0, system ? system->number : 0},
            .verdict = verdict,
            .span = span,
            .shortfalls = found,
            .shades = pair_shades(pairing->pair),
            .shared = runs_shared_time(review),
            .has_partial_rows = runs_have_partial_rows(review)});
}

static uint64_t count_pairs(const Pairing *pairing)
{
    return pairing->opened_before + pairing->progress->opened;
}

static bool deserves_alarm(const Pairing *pairing, const Shortfall *shortfall)
{
    unsigned active = blindness_active_on_either(pairing->setup.blindness);
    if (!shortfall->is_grave || pairing->setup.is_offline)
        return false;
    if (shortfall->kind == SHORT_SIGNALS)
        return true;
    /* The monitor may have joined in the middle; and a recording may be longer than any test. */
    bool is_joining = count_pairs(pairing) <= 1 && shortfall->kind == SHORT_START;
    bool is_usual = pairing->setup.is_replayed && shortfall->side == SKORO_SYSTEM &&
                    (shortfall->kind == SHORT_START || !pairing->has_reached_end);
    return !is_joining && !is_usual && !(active & (1U << REASON_CLOCK | 1U << REASON_STALE));
}

/* Stopping cuts the last run anywhere; but no sample that a script has sent may go unchecked. */
static bool is_due_to_stopping(const Pairing *pairing, const Shortfall *shortfall)
{
    return !pairing->setup.is_scripted ||
           (shortfall->side == SKORO_SYSTEM && shortfall->kind != SHORT_SIGNALS);
}

static void raise_shortfalls(Pairing *pairing, const Review *review, const Shortfalls *found,
                             bool is_stopping)
{
    bool is_cut_short = false;
    for (const Shortfall *item = found->items; item < found->items + found->count; item++) {
        is_cut_short |= item->kind == SHORT_END && item->side == SKORO_SYSTEM;
        if (!deserves_alarm(pairing, item) || (is_stopping && is_due_to_stopping(pairing, item)))
            continue;
        Problem message;
        problem_set(&message, "run %s was %s: %s", name_of(review).text,
                    item->kind == SHORT_END ? "cut short" : "not compared in full", item->text);
        lose_gravely(pairing, item->side, review->runs[item->side],
                     item->kind == SHORT_SIGNALS ? REASON_BAD_DATA : REASON_GAP, item->signal,
                     INFINITY, message.text);
    }
    pairing->has_reached_end |= review->has_compared && !is_cut_short;
}

/* It began later than the run after it, so the monitor has missed its start. */
static bool was_joined_late(const Run *run)
{
    const Run *next = runs_next(run);
    return run->number == 1 && next &&
           next->heard.from + next->epoch < run->heard.from + run->epoch;
}

/* Gives the open pair its verdict as it stands. */
static Verdict review_pair(Pairing *pairing, Review *review, Shortfalls *found)
{
    const PairingSetup *setup = &pairing->setup;
    const Run *reference = runs_front(pairing->runs, 0), *system = runs_front(pairing->runs, 1);
    *review = (Review){setup->config, setup->names, {reference, system}, false, setup->is_modelled};
    judge_losses(pairing, true);
    pair_book(pairing->pair);
    bool is_all_there_is = setup->is_offline
                               ? !run_has_losses(reference) && !run_has_losses(system)
                               : runs_are_level(review) && !was_joined_late(reference) &&
                                     !was_joined_late(system) && !pair_has_bridges(pairing->pair);
    /* A stretch that a condition cuts may have its counterpart in what was cut. */
    bool is_uncut = !reference->is_cut && !system->is_cut;
    if (is_all_there_is && is_uncut && is_heard_whole(review) && pairing->progress->has_overlapped)
        matcher_finish(setup->matcher, fmax(pairing->progress->lines[0].span.until,
                                            pairing->progress->lines[1].span.until));
    pair_settle(pairing->pair);
    review->has_compared = pairing->progress->has_compared;
    shortfalls_find(found, review);
    if (matcher_progress(setup->matcher)->last_violation > -INFINITY)
        return VERDICT_VIOLATES;
    return found->count > 0 ? VERDICT_INCOMPLETE : VERDICT_CONFORMS;
}

static uint64_t count_points(const Pairing *pairing)
{
    return runs_front(pairing->runs, 0)->points + runs_front(pairing->runs, 1)->points;
}

static void report_pair(Pairing *pairing, const Review *review, const Shortfalls *found,
                        Verdict verdict)
{
    uint64_t points = count_points(pairing);
    double lost = account_coverage(review->runs[SKORO_SYSTEM]->account).lost;
    if (points != pairing->reported.points || verdict != pairing->reported.verdict ||
        lost > pairing->reported.lost + 1e-9)
        report(pairing, review, found, verdict);
    pairing->reported.points = points;
    pairing->reported.verdict = verdict;
    pairing->reported.lost = lost;
}

static void close_pair(Pairing *pairing, bool is_stopping)
{
    Review review;
    Shortfalls found;
    Verdict verdict = review_pair(pairing, &review, &found);
    matcher_end_match(pairing->setup.matcher,
                      verdict == VERDICT_CONFORMS && (!is_stopping || runs_next(review.runs[1])));
    raise_shortfalls(pairing, &review, &found, is_stopping);
    report_pair(pairing, &review, &found, verdict);
    pairing->reported.points = 0;
    pair_close(pairing->pair);
    for (SkoroSide side = 0; side < 2; side++)
        runs_remove(pairing->runs, side, runs_front(pairing->runs, side));
}

/* For a run that will never have a partner. */
static void write_off(Pairing *pairing, SkoroSide side, Run *run, bool is_grave)
{
    Review review = {pairing->setup.config, .names = pairing->setup.names};
    review.runs[side] = run;
    if (side == SKORO_SYSTEM) {
        account_receive(run->account, run->heard.until);
        account_lose(run->account, INFINITY, LACK_REFERENCE);
    }
    Shortfalls found;
    shortfalls_find(&found, &review);
    if (is_grave)
        raise_shortfalls(pairing, &review, &found, false);
    if (side == SKORO_SYSTEM || is_grave || pairing->setup.is_offline)
        report(pairing, &review, &found, VERDICT_INCOMPLETE);
}

/* Until the runs overlap there is nothing to compare, and one may yet turn out to be a tail. */
static bool may_open(const Pairing *pairing)
{
    const Run *runs[2] = {runs_front(pairing->runs, 0), runs_front(pairing->runs, 1)};
    Span spans[2] = {runs[0]->heard, span_shifted(runs[1]->heard, runs[1]->epoch - runs[0]->epoch)};
    for (size_t side = 0; side < 2; side++) {
        if (spans[side].until < spans[!side].from && !runs[side]->has_ended)
            return false;
    }
    return true;
}

/* False if it must wait for more. */
static bool advance_fronts(Pairing *pairing)
{
    Front fronts[2] = {runs_classify_front(pairing->runs, 0),
                       runs_classify_front(pairing->runs, 1)};
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_front(pairing->runs, side);
        if (fronts[side] == FRONT_TAIL) {
            write_off(pairing, side, run, false);
            runs_remove_tail(pairing->runs, side);
            return true;
        }
        if (fronts[side] == FRONT_SKIPPED) {
            write_off(pairing, side, run, count_pairs(pairing) > 0);
            runs_remove(pairing->runs, side, run);
            return true;
        }
    }
    if (fronts[0] != FRONT_PAIRED || !may_open(pairing))
        return false;
    pair_open(pairing->pair);
    return true;
}

static void heal(Pairing *pairing)
{
    pair_book(pairing->pair);
    double common = pair_common_time(pairing->progress),
           epoch = runs_front(pairing->runs, 0)->epoch;
    for (SkoroSide side = 0; side < 2 && !isnan(common); side++) {
        const Run *run = runs_front(pairing->runs, side);
        if (common >= pairing->progress->lines[side].span.from)
            ledger_heal(pairing->setup.ledger, side,
                        (Position){run->number, common + (epoch - run->epoch)}, epoch + common,
                        pairing->progress->steps);
    }
}

void pairing_flow(Pairing *pairing)
{
    while (pairing->progress->is_open || advance_fronts(pairing)) {
        if (!pairing->progress->is_open)
            continue;
        bool has_ended = pair_flow(pairing->pair);
        if (pairing->has_conditions)
            judge_losses(pairing, false);
        if (ledger_has_open_loss(pairing->setup.ledger))
            heal(pairing);
        if (!has_ended)
            return;
        close_pair(pairing, false);
    }
}

Run *pairing_begin_run(Pairing *pairing, SkoroSide side, const RunStart *start)
{
    pairing_book(pairing);
    Run *run = runs_begin(pairing->runs, side, start);
    run->has_condition = pairing->setup.config->when[side] != NULL;
    if (runs_are_too_many(pairing->runs, side)) {
        Run *oldest = runs_front(pairing->runs, side);
        oldest = pairing->progress->is_open ? runs_next(oldest) : oldest;
        lose_gravely(pairing, side, oldest, REASON_OVERRUN, NULL, INFINITY,
                     overrun_message(pairing));
        write_off(pairing, side, oldest, false);
        runs_remove(pairing->runs, side, oldest);
    }
    return run;
}

static void note_joined(Run *run, Span span)
{
    run->joined.from = isnan(run->joined.from) ? span.from : run->joined.from;
    run->joined.until = span.until;
}

void pairing_exclude(Pairing *pairing, SkoroSide side, Span span)
{
    Run *run = runs_newest(pairing->runs, side);
    note_joined(run, span);
    exclusions_add(&run->exclusions, span);
    run->is_cut = true;
}

void pairing_add(Pairing *pairing, SkoroSide side, double time, const double *values)
{
    Run *run = runs_newest(pairing->runs, side);
    if (values)
        note_joined(run, (Span){time, time});
    if (run->has_condition) {
        run->judged_until = time;
        run->wanted = values ? (Span){fmin(run->wanted.from, time), time} : run->wanted;
    }
    if (side == SKORO_REFERENCE && pairing->progress->holds_reference)
        pair_limit_held_reference(pairing->pair, pairing->setup.buffers[side]);
    if (values && pair_pass(pairing->pair, side, time, values)) {
        if (!ledger_has_open_loss(pairing->setup.ledger) && !pairing->has_conditions &&
            !runs_first_row(runs_front(pairing->runs, !side)))
            return;
    } else if (!runs_hold(pairing->runs, side, time, values)) {
        pairing_lose(pairing, side, REASON_OVERRUN, NULL, time, true, "%s",
                     overrun_message(pairing));
    }
    pairing_flow(pairing);
}

void pairing_bridge(Pairing *pairing, SkoroSide side, Span lost)
{
    runs_add_bridge(pairing->runs, side, lost);
}

void pairing_set_back(Pairing *pairing, SkoroSide side, double from, double until)
{
    Run *run = runs_newest(pairing->runs, side);
    pairing_book(pairing);
    runs_drop_after(pairing->runs, side, from);
    exclusions_drop_before(&run->exclusions, INFINITY);
    if (side == SKORO_SYSTEM)
        account_set_back(run->account, from, until);
    run->heard = (Span){fmin(run->heard.from, until), fmin(from, until)};
    pairing_add(pairing, side, span_clip(run->bounds, from), NULL);
}

void pairing_book(Pairing *pairing)
{
    Run *system = runs_newest(pairing->runs, SKORO_SYSTEM);
    if (system && system->points > 0)
        account_receive(system->account, system->heard.until);
    pair_book(pairing->pair);
}

void pairing_note_silence(Pairing *pairing, bool is_silent)
{
    if (!pairing->setup.shelf || is_silent == pairing->progress->holds_reference)
        return;
    pair_hold_reference(pairing->pair, is_silent);
    pairing_flow(pairing);
}

bool pairing_is_paused(const Pairing *pairing)
{
    return pairing->progress->is_open && count_points(pairing) == pairing->reported.points;
}

void pairing_pause(Pairing *pairing)
{
    if (!pairing->progress->is_open || pairing->progress->is_behind || pairing_is_paused(pairing))
        return;
    Review review;
    Shortfalls found;
    Verdict verdict = review_pair(pairing, &review, &found);
    report_pair(pairing, &review, &found, verdict);
}

void pairing_finish(Pairing *pairing)
{
    pair_hurry(pairing->pair);
    pairing_flow(pairing);
    pairing_book(pairing);
    for (SkoroSide side = 0; side < 2; side++) {
        Run *run = runs_newest(pairing->runs, side);
        if (run)
            run->has_ended = run->is_over = true;
    }
    while (pairing->progress->is_open || advance_fronts(pairing)) {
        if (pairing->progress->is_open) {
            pair_flow(pairing->pair);
            close_pair(pairing, true);
        }
    }
    for (SkoroSide side = 0; side < 2; side++) {
        for (Run *run = NULL; (run = runs_front(pairing->runs, side)) != NULL;
             runs_remove(pairing->runs, side, run))
            write_off(pairing, side, run, side == SKORO_SYSTEM && pairing->setup.is_scripted);
    }
}

void pairing_memo_runs(Pairing *pairing, Memo *memo)
{
    /* A recording begins its run only with the system's first point. */
    const Run *system = runs_newest(pairing->runs, SKORO_SYSTEM);
    runs_memo(pairing->runs, SKORO_REFERENCE,
              !pairing->setup.is_replayed || (system && system->points > 0), memo);
    runs_memo(pairing->runs, SKORO_SYSTEM, true, memo);
}

/* A reader that lacks the run reads into an account that nobody keeps. */
static void front_memo(Pairing *pairing, SkoroSide side, Memo *memo)
{
    Run *run = runs_front(pairing->runs, side);
    uint64_t number = run ? run->number : 0, points = run ? run->points : 0;
    memo_count(memo, &number);
    memo_count(memo, &points);
    bool is_there = run && run->number == number;
    Account *account = is_there ? run->account : ledger_add_account(pairing->setup.ledger);
    account_memo(account, memo);
    if (is_there && run->points > 0 && points > 0)
        run->points = points;
    if (!is_there)
        account_destroy(account);
}

void pairing_memo(Pairing *pairing, Memo *memo)
{
    pairing_book(pairing);
    uint64_t pairs = count_pairs(pairing);
    memo_count(memo, &pairs);
    pairing->opened_before = pairs - pairing->progress->opened;
    memo_flag(memo, &pairing->has_reached_end);
    memo_count(memo, &pairing->reported.points);
    pairing->reported.verdict = (Verdict)memo_index(memo, pairing->reported.verdict, VERDICTS);
    memo_real(memo, &pairing->reported.lost);
    pair_memo(pairing->pair, memo);
    for (SkoroSide side = 0; side < 2; side++)
        front_memo(pairing, side, memo);
}

const Runs *pairing_runs(const Pairing *pairing)
{
    return pairing->runs;
}

const Shades *pairing_shades(const Pairing *pairing)
{
    return pair_shades(pairing->pair);
}

const PairProgress *pairing_progress(const Pairing *pairing)
{
    return pairing->progress;
}
