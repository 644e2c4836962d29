#include "follower.h"

#include "adapters/base/memory.h"
#include "adapters/base/unknown.h"
#include "prompter.h"

enum { MOST_WAITING_RUNS = 1024 };

typedef enum { MODEL_RUNS, MODEL_HAS_ENDED, MODEL_HAS_HALTED } ModelState;

struct Follower {
    FollowerSetup setup;
    Prompter *prompter;
    Pacer *pacer;
    Cues *oldest, *newest; /* the first is being followed, and the last being heard */
    size_t stretches;
    bool has_begun; /* the oldest */

    /* Of the run that is being followed. */
    ModelState state;
    Instance *instance; /* null before its first job, and after its last */
    RowQueue due;       /* for the jobs that it has */
    double reached;     /* the time of the last row that it gave, or NaN */
    double moved_at;    /* when it gave that, or was last idle */
    double blank;       /* the unknown that a halt leaves */

    bool is_halted;
    double *row;
};

Follower *follower_create(const FollowerSetup *setup)
{
    Follower *follower = allocate(1, sizeof *follower);
    *follower = (Follower){*setup, prompter_create(&setup->plan->feeders),
                           .due = {.width = sizeof(Due) / sizeof(double), .limit = SIZE_MAX},
                           .row = allocate(setup->plan->output_count, sizeof(double))};
    follower->pacer = pacer_create(setup->plan, prompter_awaits(follower->prompter));
    return follower;
}

static void drop_oldest(Follower *follower)
{
    Cues *oldest = follower->oldest;
    follower->oldest = oldest->next;
    follower->newest = oldest->next ? follower->newest : NULL;
    follower->stretches--;
    follower->has_begun = false;
    cues_destroy(oldest);
}

static void stop_instance(Follower *follower)
{
    instance_stop(follower->instance);
    follower->instance = NULL;
}

void follower_destroy(Follower *follower)
{
    if (!follower)
        return;
    stop_instance(follower);
    while (follower->oldest)
        drop_oldest(follower);
    pacer_destroy(follower->pacer);
    prompter_destroy(follower->prompter);
    queue_free(&follower->due);
    free(follower->row);
    free(follower);
}

void follower_finish(Follower *follower)
{
    if (!follower->newest)
        return;
    follower_forgo_inputs(follower);
    cues_close(follower->newest);
}

static void add_stretch(Follower *follower, const RunStart *run, const Hole *jump)
{
    Cues *cues = cues_create(run, jump, follower->setup.plan->feeders.count);
    follower_finish(follower);
    *(follower->newest ? &follower->newest->next : &follower->oldest) = cues;
    follower->newest = cues;
    follower->stretches++;
}

void follower_begin_run(Follower *follower, const RunStart *run)
{
    add_stretch(follower, run, NULL);
}

/* Time has passed in any other hole, so the model steps through it. */
void follower_hole(Follower *follower, const Hole *hole)
{
    if (hole->cause == HOLE_LEAP || hole->cause == HOLE_SET_BACK)
        add_stretch(follower, &follower->newest->run, hole);
}

void follower_add(Follower *follower, const Point *point)
{
    prompter_add(follower->prompter, follower->newest, point);
    cues_add_time(follower->newest, point->time);
    follower->newest->settled = point->settled;
}

void follower_settle(Follower *follower, Settled settled)
{
    if (follower->newest)
        follower->newest->settled = settled;
}

void follower_pause(Follower *follower)
{
    if (follower->newest && !cues_are_closed(follower->newest)) {
        double after = nextafter(follower->newest->latest, INFINITY);
        follower->newest->settled = (Settled){after, after};
    }
}

void follower_miss_input(Follower *follower, size_t feeder)
{
    if (follower->newest)
        prompter_miss(follower->prompter, follower->newest, feeder);
}

void follower_forgo_inputs(Follower *follower)
{
    if (follower->newest)
        prompter_forgo(follower->prompter, follower->newest);
}

Names follower_unfed(const Follower *follower)
{
    const Feeders *feeders = &follower->setup.plan->feeders;
    Names unfed = {0};
    for (size_t k = 0; k < feeders->count; k++) {
        if (!feeders->items[k].is_named && !prompter_has_heard(follower->prompter, k))
            names_add(&unfed, text_of(feeders->items[k].name));
    }
    return unfed;
}

static void give_unknowns(Follower *follower, double time, double unknown)
{
    for (size_t k = 0; k < follower->setup.plan->output_count; k++)
        follower->row[k] = unknown;
    follower->setup.listener.row(follower->setup.listener.context, time, follower->row);
}

static Due take_due(Follower *follower)
{
    Due due;
    memcpy(&due, queue_at(&follower->due, 0), sizeof due);
    queue_pop(&follower->due);
    return due;
}

static void halt(Follower *follower, const char *why)
{
    bool has_started = !isnan(follower->reached);
    Problem words = follower->instance ? instance_last_words(follower->instance) : (Problem){""};
    follower->blank =
        has_started
            ? unknown_because(UNKNOWN_HALTED, "the model stopped at t=%.14g: %s%s",
                              follower->oldest->run.epoch + follower->reached, why, words.text)
            : unknown_because(UNKNOWN_HALTED, "the model did not start: %s%s", why, words.text);
    stop_instance(follower);
    follower->state = MODEL_HAS_HALTED;
    follower->is_halted = true;
    const FollowerListener *listener = &follower->setup.listener;
    listener->halt(listener->context, unknown_reason(follower->blank).text);
}

static void take_ending(Follower *follower, Ending ending)
{
    if (ending == ENDING_FAILED) {
        halt(follower, instance_cause(follower->instance).text);
    } else if (!follower->setup.lets_model_end) {
        halt(follower, "it has ended its simulation");
    } else {
        stop_instance(follower);
        follower->state = MODEL_HAS_ENDED;
    }
}

static bool collect_rows(Follower *follower)
{
    const FollowerListener *listener = &follower->setup.listener;
    Ending ending = ENDING_NONE;
    size_t ready = instance_poll(follower->instance, &ending);
    for (size_t k = 0; k < ready; k++) {
        Due due = take_due(follower);
        model_plan_fill_row(follower->setup.plan, instance_take_outputs(follower->instance),
                            follower->row);
        follower->reached = due.time;
        follower->is_halted = false;
        if (isnan(due.spoiler))
            give_unknowns(follower, due.time, due.spoiler);
        else
            listener->row(listener->context, due.time, follower->row);
    }
    /* One that ends just where the system does has done all that was asked. */
    if (ending == ENDING_FAILED || (ending == ENDING_ASKED && follower->due.count > 0))
        take_ending(follower, ending);
    return ready > 0;
}

static bool post_jobs(Follower *follower)
{
    Cues *cues = follower->oldest;
    if (!pacer_is_ready(follower->pacer, cues))
        return false;
    if (!follower->instance)
        follower->instance = instance_start(follower->setup.plan->host);
    size_t room = instance_room(follower->instance), posted = 0;
    for (; posted < room && pacer_is_ready(follower->pacer, cues); posted++) {
        double *place = queue_push(&follower->due);
        cues->has_overflowed |= !place;
        if (!place)
            break;
        Due due = pacer_make_job(follower->pacer, cues, instance_add_job(follower->instance));
        memcpy(place, &due, sizeof due);
    }
    instance_post(follower->instance);
    return posted > 0;
}

static void pass_without_model(Follower *follower)
{
    while (true) {
        double time = follower->due.count > 0 ? take_due(follower).time
                                              : pacer_skip(follower->pacer, follower->oldest);
        if (isnan(time))
            return;
        if (follower->state == MODEL_HAS_HALTED)
            give_unknowns(follower, time, follower->blank);
    }
}

size_t follower_backlog(const Follower *follower)
{
    size_t count = 0;
    for (const Cues *cues = follower->oldest; cues; cues = cues->next)
        count += cues_waiting(cues);
    return count;
}

static bool holds_up_later_run(const Follower *follower)
{
    const Cues *cues = follower->oldest->next;
    while (cues && !cues->begins_run)
        cues = cues->next;
    return cues && !isnan(follower->reached);
}

static void enforce_limits(Follower *follower, double now)
{
    const FollowerSetup *setup = &follower->setup;
    double stalled = now - follower->moved_at;
    Problem why;
    if (follower->oldest->has_overflowed || follower->stretches > MOST_WAITING_RUNS ||
        follower_backlog(follower) > setup->buffer)
        problem_set(&why, "it fell behind by more than `buffer` samples; speed it up, or give it a "
                          "longer `step`");
    else if (stalled > setup->plan->config->timeout)
        problem_set(&why, "it hangs, with no answer for %s; raise `timeout` if it is only slow",
                    duration_text(setup->plan->config->timeout).text);
    else if (stalled > setup->patience && holds_up_later_run(follower))
        problem_set(&why, "it hangs, with no answer for %s, and the next run has begun",
                    duration_text(setup->patience).text);
    else
        return;
    halt(follower, why.text);
}

static void begin_oldest(Follower *follower)
{
    const FollowerListener *listener = &follower->setup.listener;
    Cues *cues = follower->oldest;
    follower->has_begun = true;
    pacer_begin(follower->pacer, cues);
    if (!cues->begins_run) {
        if (listener->jump)
            listener->jump(listener->context, &cues->jump);
        return;
    }
    follower->state = MODEL_RUNS;
    follower->reached = NAN;
    listener->begin_run(listener->context, &cues->run);
}

static bool follow_oldest(Follower *follower, double now)
{
    if (!follower->has_begun)
        begin_oldest(follower);
    bool has_moved = follower->instance && collect_rows(follower);
    if (has_moved || follower->due.count == 0)
        follower->moved_at = now;
    if (follower->state == MODEL_RUNS) {
        has_moved |= post_jobs(follower);
        enforce_limits(follower, now);
    }
    if (follower->state != MODEL_RUNS)
        pass_without_model(follower);
    return has_moved;
}

static bool is_oldest_busy(const Follower *follower)
{
    return !follower->has_begun || follower->due.count > 0 ||
           pacer_trails(follower->pacer, follower->oldest);
}

bool follower_turn(Follower *follower, double now)
{
    bool has_moved = false;
    while (follower->oldest) {
        has_moved |= follow_oldest(follower, now);
        Cues *cues = follower->oldest;
        if (is_oldest_busy(follower) || !cues_are_closed(cues))
            break;
        pacer_end(follower->pacer, cues);
        if (!cues->next || cues->next->begins_run)
            stop_instance(follower);
        drop_oldest(follower);
    }
    return has_moved;
}

bool follower_is_busy(const Follower *follower)
{
    return follower->oldest && (follower->oldest->next || is_oldest_busy(follower));
}

bool follower_has_jobs(const Follower *follower)
{
    return follower->due.count > 0;
}

bool follower_is_halted(const Follower *follower)
{
    return follower->is_halted;
}

Problem follower_holdup(const Follower *follower, double now)
{
    Problem holdup = {"speed it up, give it a longer `step`, or raise its `stale_after`"};
    bool waits = follower->has_begun && follower->due.count == 0 &&
                 pacer_trails(follower->pacer, follower->oldest);
    size_t feeder = waits ? pacer_awaited(follower->pacer, follower->oldest) : NO_NAME;
    if (feeder != NO_NAME)
        problem_set(&holdup, "it waits for \"%s\", which trails the system's other signals",
                    follower->setup.plan->feeders.items[feeder].signal);
    else if (follower->instance && now - follower->moved_at > follower->setup.patience / 2)
        problem_set(&holdup, "it may hang, since it has not answered for %s",
                    duration_rough_text(now - follower->moved_at).text);
    if (follower->instance)
        problem_set(&holdup, "%s%s", holdup.text, instance_last_words(follower->instance).text);
    return holdup;
}
