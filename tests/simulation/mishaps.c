#include "mishaps.h"

const char *const MISHAP_NAMES[MISHAP_KINDS] = {
    "loss", "copy", "straggler", "stall", "wild timestamp", "dropout", "unusable value"};

/* The packets that a mishap affects. They are of one topic, and have a neighbour on either side. */
typedef struct {
    Traffic *traffic;
    const Scenario *scenario;
    Random *random;
    Mishap *mishap;
    Packet *first, *last;
    size_t before, after; /* how many intact packets of the same topic and run lie on either side */
} MishapSite;

static bool share_topic(const Packet *a, const Packet *b)
{
    return a->side == b->side && a->topic == b->topic;
}

static bool is_intact(const Packet *packet)
{
    return isfinite(packet->arrives_at) && !packet->is_extra;
}

static size_t count_neighbours(const MishapSite *site, const Packet *from, int direction)
{
    const Packet *packets = site->traffic->packets;
    size_t count = 0;
    for (size_t index = (size_t)(from - packets) + (size_t)direction; index < site->traffic->count;
         index += (size_t)direction) {
        if (!share_topic(&packets[index], from) || packets[index].run != from->run ||
            !is_intact(&packets[index]))
            break;
        count += !packets[index].is_change;
    }
    return count;
}

static bool find_site(MishapSite *site, size_t length)
{
    Traffic *traffic = site->traffic;
    if (traffic->count <= length + 2)
        return false;
    site->first = traffic->packets + 1 + random_below(site->random, traffic->count - length - 2);
    site->last = site->first + length - 1;
    for (const Packet *packet = site->first - 1; packet <= site->last + 1; packet++) {
        if (!share_topic(packet, site->first) || !is_intact(packet))
            return false;
    }
    site->before = count_neighbours(site, site->first, -1);
    site->after = count_neighbours(site, site->last, 1);
    return true;
}

/* A run can be distinguished from stray samples only by its label, or if enough of it is in
 * order. */
static bool leaves_runs_clear(const MishapSite *site)
{
    enum { CLEAR = 3 };
    /* The monitor learns from a topic's first samples what its seq counts. */
    if (site->scenario->has_topic_each && site->first[-1].run == 0 &&
        count_neighbours(site, site->first - 1, -1) < CLEAR)
        return false;
    return site->scenario->has_labels ||
           (site->first->run == site->last->run && site->before >= CLEAR && site->after >= CLEAR);
}

/* Without seq, nothing shows that a sample is missing, so the time tolerance must allow for
 * that. */
static bool may_miss_one(const MishapSite *site)
{
    const Scenario *scenario = site->scenario;
    bool is_solver_step = scenario->is_variable && site->first->side == SKORO_REFERENCE;
    return !site->first->is_change &&
           (scenario->has_seq || !(scenario->shares_grid || is_solver_step));
}

/* Whether a loss at the end of a run would look like the free end of a match. Within the time
 * tolerance, only a seq that is known to continue between runs can show such a loss. */
static bool passes_for_free_end(const Scenario *scenario, const Packet *first, const Packet *last)
{
    const Packet *before = first - 1, *after = last + 1;
    bool keeps_start = last->run == before->run || scenario->has_changes;
    bool seq_hides_loss =
        !scenario->has_seq || before->run == 0 || (scenario->restarts_seq && keeps_start);
    return seq_hides_loss && before->side == SKORO_REFERENCE && after->run > before->run &&
           scenario->runs[before->run].length - before->time <=
               scenario->max_lag + scenario->longest_step;
}

static bool lose(const MishapSite *site)
{
    const Scenario *scenario = site->scenario;
    bool is_gap = site->first->run == site->last->run && !scenario->has_topic_each &&
                  !scenario->has_changes &&
                  site->last->time - site->first->time > scenario->max_gap;
    /* Runs go on without a topic that is silent, and its samples of those runs are then late. */
    const Packet *before = site->first - 1, *after = site->last + 1;
    bool is_left_behind = scenario->has_topic_each && after->run > before->run &&
                          (after->run > before->run + 1 ||
                           after->arrives_at - before->arrives_at > scenario->stale_after / 8);
    /* If both sides miss the same start, only the pattern of seq can show it, and the monitor needs
     * one run to learn that. */
    bool is_too_early = before->side == SKORO_REFERENCE && before->run == 0 && after->run > 0;
    /* Only the seq of a stream's one topic shows that a run lost its start, and its trigger. */
    bool hides_trigger = scenario->intent.has_trigger && after->run > before->run &&
                         (scenario->has_topic_each || !scenario->has_seq);
    if (!(scenario->has_seq || is_gap) || is_left_behind || is_too_early || hides_trigger ||
        passes_for_free_end(scenario, site->first, site->last) || !leaves_runs_clear(site))
        return false;
    for (Packet *packet = site->first; packet <= site->last; packet++)
        packet->arrives_at = packet->is_change ? packet->arrives_at : INFINITY;
    return true;
}

static bool copy(const MishapSite *site)
{
    bool is_at_once = site->first == site->last;
    bool is_solver_step = site->scenario->is_variable && site->first->side == SKORO_REFERENCE;
    if (!is_at_once && (!leaves_runs_clear(site) || (is_solver_step && !site->scenario->has_seq)))
        return false;
    Packet again = *site->first;
    again.is_extra = true;
    again.arrives_at = site->last->arrives_at;
    traffic_add(site->traffic, again);
    return true;
}

static bool straggle(const MishapSite *site)
{
    if (!may_miss_one(site) || !leaves_runs_clear(site) ||
        passes_for_free_end(site->scenario, site->first, site->first))
        return false;
    site->first->arrives_at = nextafter(site->last[1].arrives_at, INFINITY);
    site->first->is_extra = true;
    return true;
}

/* A stall catches topics that trail or lead at other times, so the mishap must cover those too. */
static void extend_to(Mishap *mishap, const Packet *packet)
{
    if (packet->run < mishap->runs[0] ||
        (packet->run == mishap->runs[0] && packet->time < mishap->span.from)) {
        mishap->runs[0] = packet->run;
        mishap->span.from = packet->time;
    }
    if (packet->run > mishap->runs[1] ||
        (packet->run == mishap->runs[1] && packet->time > mishap->span.until)) {
        mishap->runs[1] = packet->run;
        mishap->span.until = packet->time;
    }
}

/* The link holds all of a side's messages, and then delivers them at once. */
static bool stall(const MishapSite *site)
{
    /* A change that trails, and is then also delayed, would arrive too late. And where both streams
     * pause, a run with pinned ends counts as ended. */
    const Scenario *scenario = site->scenario;
    if ((scenario->has_changes && scenario->has_topic_each && scenario->has_labels) ||
        scenario->intent.pins_ends)
        return false;
    double from = site->first->arrives_at,
           until = from + random_between(site->random, 0, 2) * scenario->stale_after;
    Packet *packets = site->traffic->packets;
    const Packet *last_held = NULL;
    for (Packet *packet = packets; packet < packets + site->traffic->count; packet++) {
        if (packet->side != site->first->side || !(packet->arrives_at >= from) ||
            packet->arrives_at >= until)
            continue;
        packet->arrives_at = until - 1e-3 * (until - packet->arrives_at);
        if (!last_held || !share_topic(last_held, packet))
            extend_to(site->mishap, packet);
        last_held = packet;
    }
    return true;
}

static bool corrupt_timestamp(const MishapSite *site)
{
    /* The monitor accepts a jump after which the stream stalls, so samples must follow soon. */
    const Packet *next = site->first + 2;
    bool is_followed =
        site->after >= 2 && (next + next[-1].is_change)->arrives_at - site->first->arrives_at <
                                3 * site->scenario->longest_step;
    if (!may_miss_one(site) || !leaves_runs_clear(site) || !is_followed)
        return false;
    double length = site->scenario->runs[site->first->run].length;
    double offset = (1 + length) * exp(random_between(site->random, 3, 18));
    site->first->timestamp +=
        site->before == 0 || random_chance(site->random, 0.7) ? offset : -offset;
    /* A message with no time counts against every topic, even one that is in another run. */
    if (site->first->seq % 3 == 1 && !site->scenario->has_topic_each)
        site->first->timestamp = NAN;
    site->first->is_extra = true;
    return true;
}

static bool drop_out(const MishapSite *site)
{
    enum { STEADY = 10 };
    const Scenario *scenario = site->scenario;
    const Packet *first = site->first, *last = site->last;
    double step = scenario->steps[first->side][first->topic];
    if (scenario->has_seq || !isnan(scenario->max_gap) || scenario->has_changes ||
        (scenario->is_variable && first->side == SKORO_REFERENCE) || first->run != last->run ||
        site->before < STEADY || site->after < 3 || first->time < (STEADY + 1) * step ||
        last->time - first->time <= scenario->max_lag + step / 2)
        return false;
    for (Packet *packet = site->first; packet <= site->last; packet++)
        packet->arrives_at = INFINITY;
    return true;
}

/* The first signal is left alone, since conditions and triggers read it. */
static bool make_unusable(const MishapSite *site)
{
    const Scenario *scenario = site->scenario;
    size_t signal = site->mishap->signal = scenario->has_topic_each ? site->first->topic : 1;
    bool is_input = scenario->intent.derives && site->first->side == SKORO_SYSTEM;
    if (signal == 0 || signal >= scenario->signals || scenario_is_on_change(scenario, signal) ||
        is_input || site->before == 0)
        return false;
    for (Packet *packet = site->first; packet <= site->last; packet++)
        packet->unusable |= 1U << signal;
    return true;
}

static size_t draw_length(MishapKind kind, Random *random)
{
    if (kind == MISHAP_DROPOUT)
        return 11 + random_below(random, 30);
    if (kind == MISHAP_LOSS || kind == MISHAP_UNUSABLE)
        return (size_t)exp(random_between(random, 0, 5));
    return kind == MISHAP_COPY || kind == MISHAP_STRAGGLER ? 1 + random_below(random, 3) : 1;
}

/* Whether the monitor could not distinguish the next mishap, with an earlier one, from real data. A
 * wild timestamp is accepted if a stall or a second wild timestamp follows it. The copy of a sample
 * from a run that is otherwise lost looks like a run of its own, as do two copies that arrive after
 * their run. */
static bool is_ambiguous_with(const Mishaps *mishaps, const Mishap *next)
{
    for (const Mishap *item = mishaps->items; item < mishaps->items + mishaps->count; item++) {
        bool shares_run = item->runs[0] <= next->runs[1] && next->runs[0] <= item->runs[1];
        bool confirms_timestamp =
            item->kind == MISHAP_WILD &&
            (next->kind == MISHAP_STALL || (next->kind == MISHAP_WILD && shares_run));
        bool is_second_copy = next->kind == MISHAP_COPY && item->runs[1] > item->runs[0];
        bool leaves_copy = item->kind == MISHAP_COPY &&
                           (next->kind == MISHAP_LOSS || is_second_copy) && shares_run &&
                           next->runs[1] > next->runs[0];
        /* A dropout shows only in a steady period, and not at all if the other side has it too. */
        bool hides_dropout =
            shares_run && (item->kind == MISHAP_DROPOUT || next->kind == MISHAP_DROPOUT);
        if (hides_dropout || (item->side == next->side && (confirms_timestamp || leaves_copy)))
            return true;
    }
    return false;
}

/* Without a steady period, seq is not trusted to show which samples are missing. */
static bool suits(const Scenario *scenario, const Mishap *mishap)
{
    bool has_pause = false;
    for (size_t run = mishap->runs[0]; run <= mishap->runs[1]; run++)
        has_pause |= scenario->runs[run].pause.from <= scenario->runs[run].pause.until;
    bool keeps_samples = mishap->kind == MISHAP_STALL || mishap->kind == MISHAP_UNUSABLE;
    return keeps_samples || (scenario->slow_steps[0] == 0 && !has_pause);
}

void mishaps_draw(Mishaps *mishaps, Traffic *traffic, const Scenario *scenario, Random *random)
{
    static bool (*const APPLY[MISHAP_KINDS])(const MishapSite *) = {
        lose, copy, straggle, stall, corrupt_timestamp, drop_out, make_unusable};
    mishaps->count = 0;
    for (size_t tries = scenario->intent.has_glitches || random_chance(random, 0.25)
                            ? 0
                            : 1 + random_below(random, MAX_MISHAPS);
         tries > 0; tries--) {
        MishapKind kind = (MishapKind)random_below(random, MISHAP_KINDS);
        MishapSite site = {.traffic = traffic, .scenario = scenario, .random = random};
        if (!find_site(&site, draw_length(kind, random)))
            continue;
        const Packet *before = site.first - 1, *after = site.last + 1;
        Mishap mishap = {kind, before->side, {before->run, after->run}, {before->time, after->time},
                         0,    *site.first};
        site.mishap = &mishap;
        if (suits(scenario, &mishap) && !is_ambiguous_with(mishaps, &mishap) && APPLY[kind](&site))
            mishaps->items[mishaps->count++] = mishap;
    }
}

bool mishaps_touch(const Mishaps *mishaps, size_t run, Span span)
{
    for (const Mishap *mishap = mishaps->items; mishap < mishaps->items + mishaps->count;
         mishap++) {
        bool starts_after =
            mishap->runs[0] > run || (mishap->runs[0] == run && mishap->span.from > span.until);
        bool ends_before =
            mishap->runs[1] < run || (mishap->runs[1] == run && mishap->span.until < span.from);
        if (mishap->kind != MISHAP_COPY && !starts_after && !ends_before)
            return true;
    }
    return false;
}
