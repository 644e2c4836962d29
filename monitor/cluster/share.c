#include "share.h"

#include "adapters/base/memory.h"
#include "bookmarks.h"
#include "monitor/live/run_log.h"
#include "partitions.h"

/* Stands for an event of the replay, which nobody hears. */
static const int64_t UNTOLD = -1;

static const char EXPIRED[] = "the servers no longer had samples that no monitor had checked; run "
                              "more monitors, or raise `cluster.keep`";
static const char DAMAGED[] = "the last monitor's record is damaged, so what it had left to check "
                              "may have been passed over";

struct Share {
    ShareSetup setup;
    Fleet *fleet;
    Bookmarks *bookmarks;
    StreamClock clock;
    uint64_t position, decided;
    double latest; /* the time of any message up to those two; or NaN */
    Buffer checks; /* the predecessor's memo of them, until the replay is over */
    bool is_live, has_changed, is_damaged;
    uint64_t first_unwritten, first_unstored; /* serials of new rigs; or UINT64_MAX */
    double step, marks_due;
    uint64_t lost_until; /* the last message that the replay has found gone, or 0 */
    double lost_at;      /* when one was last found gone; or NaN */
};

static int64_t take_alarm(void *context, const AlarmEvent *event)
{
    const Share *share = context;
    return share->is_live ? event_log_add_alarm(share->setup.log, event) : UNTOLD;
}

static void take_incident(void *context, const Check *check, const Incident *incident)
{
    const CheckListener *listener = &((const Share *)context)->setup.listener;
    if (incident->seq != UNTOLD)
        listener->incident(listener->context, check, incident);
}

static void take_stretch(void *context, const Check *check, uint64_t pair, Span stretch)
{
    const CheckListener *listener = &((const Share *)context)->setup.listener;
    listener->compared(listener->context, check, pair, stretch);
}

static void take_report(void *context, const Check *check, const RunReport *report)
{
    const Share *share = context;
    const CheckListener *listener = &share->setup.listener;
    if (share->is_live && share->setup.config->run_events) {
        Names omissions = {0};
        RunEvent run = run_event_of(check, report, &omissions);
        event_log_owe(share->setup.log, &run);
        names_free(&omissions);
    }
    if (share->is_live)
        listener->run(listener->context, check, report);
}

static void open_fleet(Share *share)
{
    const CheckListener *outer = &share->setup.listener;
    share->fleet = fleet_create_part(
        share->setup.whole,
        (CheckListener){take_alarm, outer->incident ? take_incident : NULL,
                        outer->compared ? take_stretch : NULL, outer->run ? take_report : NULL,
                        NULL, outer->wants_all_compared, share});
    share->bookmarks = bookmarks_create(share->setup.config, share->fleet, share->decided);
}

static void close_fleet(Share *share)
{
    bookmarks_destroy(share->bookmarks);
    fleet_destroy(share->fleet);
}

/* Whatever it has made of the memo so far is not to be trusted. */
static void start_afresh(Share *share)
{
    close_fleet(share);
    open_fleet(share);
    buffer_clear(&share->checks);
    share->is_damaged = true;
}

Share *share_create(const ShareSetup *setup, Place decided, Text memo)
{
    Share *share = allocate(1, sizeof *share);
    *share = (Share){*setup,
                     .clock = stream_clock_of(setup->config),
                     .decided = decided.seq,
                     .latest = decided.time,
                     .first_unwritten = UINT64_MAX,
                     .first_unstored = UINT64_MAX,
                     .lost_at = NAN};
    open_fleet(share);
    Memo read = {.unread = memo};
    if (memo.size > 0) {
        bookmarks_memo(share->bookmarks, &read);
        buffer_add(&share->checks, read.unread.data, read.unread.size);
    }
    if (read.is_damaged)
        start_afresh(share);
    share->position = bookmarks_first(share->bookmarks, decided.seq + 1) - 1;
    return share;
}

void share_destroy(Share *share)
{
    if (!share)
        return;
    close_fleet(share);
    buffer_free(&share->checks);
    free(share);
}

static void memo_checks(Share *share, Memo *memo)
{
    memo_real(memo, &share->clock.stands_until);
    memo_moment(memo, &share->lost_at);
    const Names *rigs = bookmarks_rigs(share->bookmarks);
    for (size_t index = 0; index < rigs->count; index++) {
        const Rig *rig = fleet_find(share->fleet, rigs->items[index]);
        for (size_t k = 0; k < share->setup.config->checks.count; k++)
            check_memo(rig_check(rig, k), memo);
    }
}

void share_write_memo(Share *share, Buffer *written)
{
    Memo memo = {written, .now = share->clock.now};
    bookmarks_memo(share->bookmarks, &memo);
    memo_checks(share, &memo);
    share->has_changed = false;
    share->first_unstored = share->first_unwritten;
    share->first_unwritten = UINT64_MAX;
}

void share_note_stored(Share *share)
{
    share->first_unstored = UINT64_MAX;
}

static void raise_gap(const Share *share, const char *name)
{
    const Rig *rig = fleet_find(share->fleet, name);
    for (size_t k = 0; k < share->setup.config->checks.count; k++)
        check_raise_gap(rig_check(rig, k), share->is_damaged ? DAMAGED : EXPIRED);
}

static void raise_gaps(Share *share)
{
    const Names *rigs = bookmarks_rigs(share->bookmarks);
    for (size_t k = 0; k < rigs->count; k++) {
        if (share->lost_until > share->decided ||
            bookmarks_need(share->bookmarks, text_of(rigs->items[k]), share->lost_until))
            raise_gap(share, rigs->items[k]);
    }
    if (share->lost_until > share->decided)
        share->lost_at = share->clock.now;
    share->lost_until = 0;
}

static void add_expected(Share *share, const char *name, Place place)
{
    const Config *config = share->setup.config;
    if (partition_of(config, text_of(name)) == share->setup.log->partition &&
        !fleet_find(share->fleet, name) &&
        fleet_add(share->fleet, text_of(name), name[0] != '\0' ? share->clock.now : NAN, NULL))
        bookmarks_add(share->bookmarks, text_of(name), place);
}

static void add_all_expected(Share *share, Place place)
{
    const Config *config = share->setup.config;
    if (!config_has_rigs(config))
        add_expected(share, "", place);
    for (size_t k = 0; k < config->rigs.names.count; k++)
        add_expected(share, config->rigs.names.items[k], place);
}

static void restore_rigs(Share *share, uint64_t seq)
{
    if (!share->is_live && !bookmarks_restore(share->bookmarks, seq, share->clock.now))
        start_afresh(share);
}

static void go_live(Share *share, Place place)
{
    restore_rigs(share, share->decided + 1);
    Memo memo = {.unread = {buffer_text(&share->checks), share->checks.size},
                 .now = share->clock.now};
    if (memo.unread.size > 0)
        memo_checks(share, &memo);
    if (memo.is_damaged)
        start_afresh(share);
    buffer_free(&share->checks);
    if (share->is_damaged) {
        event_log_clear_alarms(share->setup.log, DAMAGED);
        share->lost_until = UINT64_MAX;
    }
    const Config *config = share->setup.config;
    fleet_show_part(share->fleet);
    share->is_live = share->has_changed = true;
    /* Partitions that are taken together should not all write their records together. */
    share->marks_due = place.time + bookmarks_interval(config) *
                                        (double)share->setup.log->partition /
                                        (double)config->cluster.partitions;
}

static void watch(Share *share, Place place)
{
    double now = share->clock.now;
    fleet_watch(share->fleet, now, NAN);
    if (!share->is_live)
        return;
    for (char rig[LONGEST_RIG_NAME + 1]; fleet_forget_one(share->fleet, now, rig);) {
        bookmarks_remove(share->bookmarks, text_of(rig));
        if (share->setup.forget)
            share->setup.forget(share->setup.listener.context, rig);
    }
    double interval = bookmarks_interval(share->setup.config);
    if (place.time < share->marks_due && place.time >= share->marks_due - interval)
        return;
    share->marks_due = place.time + interval;
    share->has_changed = true;
    bookmarks_tend(share->bookmarks, place, now);
}

double share_step_of(const Config *config, double time)
{
    return floor(time / stream_clock_tick_interval(config));
}

static void lose_before(Share *share, Place place, bool counts_anew)
{
    if (isnan(share->clock.now))
        stream_clock_advance(&share->clock, place.time);
    restore_rigs(share, counts_anew ? UINT64_MAX : place.seq - 1);
    if (counts_anew) {
        bookmarks_count_anew(share->bookmarks, place);
        share->decided = place.seq - 1;
    }
    stream_clock_note_outage(&share->clock);
    fleet_note_outage(share->fleet, share->clock.outage_at);
    share->lost_until = share->is_live || counts_anew ? UINT64_MAX : place.seq - 1;
    share->position = place.seq - 1;
}

void share_lose_before(Share *share, Place place)
{
    lose_before(share, place, false);
}

/* What the predecessor did between two messages, in the same order. */
static bool reach(Share *share, Place place)
{
    /* An old number on a new message: the servers have lost the whole stream. */
    if ((place.seq <= share->position || place.seq <= share->decided) &&
        place.time > share->latest + share->clock.least_outage)
        lose_before(share, place, true);
    if (place.seq <= share->position)
        return false;
    if (isnan(share->clock.now))
        stream_clock_advance(&share->clock, place.time);
    bool goes_live = !share->is_live && place.seq > share->decided;
    if (goes_live)
        go_live(share, place);
    if (stream_clock_advance(&share->clock, place.time))
        fleet_note_outage(share->fleet, share->clock.outage_at);
    double step = share_step_of(share->setup.config, place.time);
    if (step != share->step)
        watch(share, place);
    share->step = step;
    restore_rigs(share, place.seq);
    if (goes_live)
        add_all_expected(share, place);
    if (share->is_live && share->lost_until > 0)
        raise_gaps(share);
    share->position = place.seq;
    share->latest = fmax(share->latest, place.time);
    return true;
}

void share_pass(Share *share, Place place)
{
    reach(share, place);
}

/* One that is first heard just after a loss may have been there before. */
static void note_new_rig(Share *share, Text name, Place place)
{
    char *copy = text_copy(name);
    const StreamConfig *streams = share->setup.config->streams;
    const Rig *rig = strlen(copy) == name.size ? fleet_find(share->fleet, copy) : NULL;
    if (rig) {
        if (share->first_unwritten == UINT64_MAX)
            share->first_unwritten = rig_serial(rig);
        bookmarks_add(share->bookmarks, name, place);
        share->has_changed = true;
        if (share->clock.now - share->lost_at <=
            fmax(streams[0].stale_after, streams[1].stale_after))
            raise_gap(share, copy);
    }
    free(copy);
}

void share_take(Share *share, Place place, const Message *message, const bool sides[2], Text rig)
{
    if (!reach(share, place))
        return;
    bool is_known = !rig.data || bookmarks_has(share->bookmarks, rig);
    if (!is_known && !share->is_live)
        return;
    router_turn_to(share->setup.router, share->fleet);
    for (SkoroSide side = 0; side < 2; side++) {
        if (sides[side])
            router_take(share->setup.router, side, message, share->clock.now);
    }
    if (!is_known)
        note_new_rig(share, rig, place);
}

void share_resume(Share *share)
{
    fleet_resume(share->fleet);
}

void share_settle(Share *share)
{
    for (size_t place = 0; place < fleet_count(share->fleet); place++) {
        for (size_t k = 0; k < share->setup.config->checks.count; k++)
            check_settle_incidents(rig_check(fleet_rig(share->fleet, place), k));
    }
}

Place share_place(const Share *share)
{
    return (Place){share->position, share->latest};
}

uint64_t share_position(const Share *share)
{
    return share->position;
}

bool share_is_live(const Share *share)
{
    return share->is_live;
}

bool share_has_changed(const Share *share)
{
    return share->has_changed;
}

bool share_vouches_for(const Share *share, const char *name)
{
    const Rig *rig = fleet_find(share->fleet, name);
    return rig_serial(rig) < share->first_unwritten && rig_serial(rig) < share->first_unstored &&
           !(stream_clock_stands(&share->clock) && rig_advanced_at(rig) <= share->clock.outage_at);
}

double share_now(const Share *share)
{
    return share->clock.now;
}
