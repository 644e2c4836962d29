#include "holding.h"

#include "adapters/base/console.h"
#include "adapters/base/memory.h"
#include "filing.h"
#include "partition_record.h"

/* Seconds before an errand that has not done its work is sent again; and the part of a lease
 * between two records that bring no event. */
static const double RETRY = 0.05, QUIET_PART = 0.1;

typedef enum { STEP_NONE, STEP_FETCH, STEP_STORE } Step;

struct Holding {
    Estate *estate;
    HoldingState state;
    PartitionRecord record;
    Share *share;

    Errand errand;
    Filing filing;
    Step step;       /* that is not done; STEP_NONE in a claim means that it has failed */
    bool is_awaited; /* the errand has been sent, and not taken back */
    double not_before, written_at;
    uint64_t term, draft_term; /* of the roster, in which it last wrote, and is writing; or 0 */
    bool is_last;              /* the record that it is writing */
    bool has_debts;            /* the last record has events as unpublished, or verdicts as owed */
    Problem trouble;
};

Holding *holding_claim(Estate *estate, size_t partition)
{
    Holding *holding = allocate(1, sizeof *holding);
    *holding = (Holding){estate, HOLDING_CLAIMED,
                         partition_record_create(partition, estate->roster->self.name),
                         .filing = {estate->servers, .partition = partition}, .step = STEP_FETCH};
    return holding;
}

static void stop_taking(Holding *holding, HoldingState next)
{
    if (holding->state == HOLDING_OWNED) {
        dispatch_remove(holding->estate->dispatch, holding->filing.partition);
        share_settle(holding->share);
    }
    holding->state = next;
}

void holding_destroy(Holding *holding)
{
    if (!holding)
        return;
    stop_taking(holding, HOLDING_OVER);
    share_destroy(holding->share);
    filing_free(&holding->filing);
    partition_record_free(&holding->record);
    free(holding);
}

void holding_release(Holding *holding)
{
    stop_taking(holding, HOLDING_RELEASED);
}

/* Until the replay is over, the predecessor's memo still holds. */
static void draft_record(Holding *holding, double now)
{
    PartitionRecord *record = &holding->record;
    Filing *filing = &holding->filing;
    EventLog *log = &record->log;
    if (holding->share && share_is_live(holding->share)) {
        buffer_clear(&record->memo);
        share_write_memo(holding->share, &record->memo);
        record->decided = share_place(holding->share);
    }
    holding->has_debts = log->published < log->count || json_array_size(log->owed) > 0;
    holding->is_last = holding->state == HOLDING_RELEASED && !holding->has_debts;
    record->owner = holding->is_last ? (UniqueName){""} : holding->estate->roster->self.id;
    partition_record_write(record, &filing->plain);
    json_decref(filing->events);
    filing->events = json_array();
    for (uint64_t number = log->published; number < log->count; number++)
        json_array_append(filing->events, event_log_at(log, number));
    filing->published = log->published;
    holding->draft_term = holding->estate->roster->term;
    holding->written_at = now;
    holding->step = STEP_STORE;
}

static bool may_take(Holding *holding, RecordState state)
{
    Estate *estate = holding->estate;
    const PartitionRecord *record = &holding->record;
    const char *owner = record->owner.text;
    if (state == RECORD_TOO_NEW)
        return FAIL(&estate->refusal, "a later version of skoro has written its state; upgrade "
                                      "this monitor too");
    if (record->generation > estate->charter.generation) {
        estate->is_outdated = true;
        return false;
    }
    return owner[0] == '\0' || strcmp(owner, estate->roster->self.id.text) == 0 ||
           record->generation < estate->charter.generation ||
           roster_has_given_up(estate->roster, owner, holding->filing.partition);
}

static void inherit(Holding *holding, RecordState state)
{
    PartitionRecord *record = &holding->record;
    const Charter *charter = &holding->estate->charter;
    event_log_note_published(&record->log, holding->filing.published);
    event_log_pay_all(&record->log);
    if (record->generation == charter->generation)
        return;
    event_log_clear_alarms(&record->log, "the cluster's checks were replaced; if the fault lasts, "
                                         "it will be raised again");
    record->generation = charter->generation;
    record->decided = (Place){charter->start, NAN};
    buffer_clear(&record->memo);
    /* The share finds this damaged in its turn, and raises the gap. */
    if (state == RECORD_DAMAGED)
        buffer_add_text(&record->memo, "?");
}

static void take_fetched(Holding *holding, double now)
{
    const Filing *filing = &holding->filing;
    RecordState state =
        filing->result == STORE_ABSENT
            ? RECORD_WHOLE
            : partition_record_read(&holding->record,
                                    (Text){buffer_text(&filing->packed), filing->packed.size});
    holding->step = STEP_NONE;
    if (holding->state == HOLDING_CLAIMED && may_take(holding, state)) {
        inherit(holding, state);
        draft_record(holding, now);
    } else {
        holding->not_before = now + RETRY;
    }
}

static void forget_rig(void *context, const char *rig)
{
    const Parts *parts = context;
    for (size_t k = 0; k < parts->config->checks.count; k++)
        outbox_withdraw_status(parts->outbox, parts->config->checks.items[k].name, rig);
}

static void take_possession(Holding *holding)
{
    Parts *parts = holding->estate->parts;
    PartitionRecord *record = &holding->record;
    ShareSetup setup = {parts->config,         parts->fleet, parts->router,
                        parts_listener(parts), &record->log, forget_rig};
    holding->share = share_create(&setup, record->decided,
                                  (Text){buffer_text(&record->memo), record->memo.size});
    holding->state = HOLDING_OWNED;
    dispatch_add(holding->estate->dispatch, holding->share, &record->log);
}

static void take_stored(Holding *holding, double now)
{
    const Filing *filing = &holding->filing;
    EventLog *log = &holding->record.log;
    size_t count = (size_t)(filing->published - log->published);
    for (size_t k = 0; k < count; k++)
        outbox_pass_on(holding->estate->parts->outbox, json_array_get(filing->events, k));
    event_log_note_published(log, filing->published);
    if (count < json_array_size(filing->events))
        holding->not_before = now + RETRY;
    holding->step = STEP_NONE;
    holding->term = holding->draft_term;
    if (holding->share)
        share_note_stored(holding->share);
    if (holding->is_last)
        holding->state = HOLDING_OVER;
    else if (holding->state == HOLDING_CLAIMED)
        take_possession(holding);
}

static void take_back(Holding *holding, double now)
{
    StoreResult result = holding->filing.result;
    holding->is_awaited = false;
    holding->trouble = holding->filing.cause;
    if (result == STORE_FAILED)
        holding->not_before = now + RETRY;
    else if (holding->step == STEP_FETCH)
        take_fetched(holding, now);
    else if (result == STORE_DONE)
        take_stored(holding, now);
    else if (result == STORE_OVERTAKEN)
        stop_taking(holding, HOLDING_OVER);
    /* Otherwise the servers have lost the record, and it is written anew. */
}

static bool has_rival(const Holding *holding)
{
    const Roster *roster = holding->estate->roster;
    for (size_t k = 1; k <= roster->count; k++) {
        const Peer *member = roster_member(roster, k);
        if (member && member->holds[holding->filing.partition] >= HOLD_OWNED)
            return true;
    }
    return false;
}

static bool needs_record(const Holding *holding, double now)
{
    const EventLog *log = &holding->record.log;
    const Roster *roster = holding->estate->roster;
    if (log->published < log->count || holding->term != roster->term)
        return true;
    if (holding->state == HOLDING_RELEASED)
        return json_array_size(log->owed) == 0;
    return now - holding->written_at > QUIET_PART * roster->lease &&
           (holding->has_debts || share_has_changed(holding->share) || has_rival(holding));
}

void holding_tend(Holding *holding, double now)
{
    Estate *estate = holding->estate;
    if (holding->is_awaited && !holding->errand.is_out)
        take_back(holding, now);
    if (holding->is_awaited || holding->state == HOLDING_OVER || now < holding->not_before)
        return;
    if (holding->step == STEP_NONE && !holding->share) {
        holding->state = HOLDING_OVER;
        return;
    }
    holding->filing.until = roster_lease_end(estate->roster);
    if (now > holding->filing.until)
        return;
    if (holding->step == STEP_NONE && !fleet_is_behind(estate->parts->fleet) &&
        needs_record(holding, now))
        draft_record(holding, now);
    holding->is_awaited = holding->step != STEP_NONE;
    if (holding->is_awaited)
        errands_send(estate->errands, &holding->errand,
                     holding->step == STEP_FETCH ? filing_fetch : filing_store, &holding->filing);
}

HoldingState holding_state(const Holding *holding)
{
    return holding->state;
}

bool holding_is_confirmed(const Holding *holding, double now)
{
    const Roster *roster = holding->estate->roster;
    return holding->share && holding->term == roster->term && now <= roster_lease_end(roster);
}

bool holding_is_sure(const Holding *holding, double now)
{
    return holding->state == HOLDING_OWNED && holding_is_confirmed(holding, now) &&
           !has_rival(holding);
}

Share *holding_share(const Holding *holding)
{
    return holding->share;
}

EventLog *holding_log(Holding *holding)
{
    return &holding->record.log;
}

const char *holding_trouble(const Holding *holding)
{
    return holding->trouble.text[0] != '\0' ? holding->trouble.text : NULL;
}
