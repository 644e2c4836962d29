#include "roster.h"

#include "adapters/base/memory.h"

static const double BEATS_IN_LEASE = 6, LONGEST_BEAT = 0.5;

/* Of a lease: what a member counts on, though its clock may run slow; the longest pause between its
 * beats that is no break; and how long a partition waits for the member whose turn it is. */
static const double SURE_PART = 0.9, LONGEST_PAUSE = 0.5, PATIENCE = 0.25;

void roster_init(Roster *roster, const ClusterConfig *config, const char *name)
{
    *roster = (Roster){config->partitions,
                       config->lease,
                       {unique_name(), string_copy(name),
                        .holds = allocate(config->partitions + 1, 1), config->partitions},
                       .echoed = -INFINITY,
                       .owned_at = allocate(config->partitions, sizeof(double))};
    memset(roster->self.holds, HOLD_NONE, config->partitions);
}

static void peer_free(Peer *peer)
{
    free(peer->name);
    free(peer->holds);
}

void roster_free(Roster *roster)
{
    peer_free(&roster->self);
    for (size_t k = 0; k < roster->count; k++)
        peer_free(&roster->others[k]);
    free(roster->others);
    free(roster->owned_at);
}

double roster_beat_interval(const Roster *roster)
{
    return fmin(roster->lease / BEATS_IN_LEASE, LONGEST_BEAT);
}

#define BEAT_FORMAT "{ss ss sI ss sI sb sb sf}"

void roster_write_beat(const Roster *roster, double now, Buffer *beat)
{
    const Peer *self = &roster->self;
    json_t *json = json_pack(BEAT_FORMAT, "id", self->id.text, "name", self->name, "generation",
                             (json_int_t)self->generation, "holds", self->holds, "rigs",
                             (json_int_t)self->rigs, "leaving", self->is_leaving, "left",
                             self->has_left, "sent", now);
    char *text = json_dumps(json, JSON_COMPACT);
    buffer_clear(beat);
    buffer_add_text(beat, text);
    free(text);
    json_decref(json);
}

static bool read_beat(Text beat, Peer *peer, double *sent)
{
    json_t *json = json_loadb(beat.data, beat.size, 0, NULL);
    const char *id = NULL, *name = NULL, *holds = NULL;
    json_int_t generation = 0, rigs = 0;
    int is_leaving = 0, has_left = 0;
    bool is_beat = json_unpack(json, BEAT_FORMAT, "id", &id, "name", &name, "generation",
                               &generation, "holds", &holds, "rigs", &rigs, "leaving", &is_leaving,
                               "left", &has_left, "sent", sent) == 0;
    if (is_beat) {
        *peer = (Peer){{""},
                       string_copy(name),
                       (uint64_t)generation,
                       string_copy(holds),
                       strlen(holds),
                       (size_t)rigs,
                       is_leaving,
                       has_left,
                       NAN};
        snprintf(peer->id.text, sizeof peer->id.text, "%s", id);
    }
    json_decref(json);
    return is_beat;
}

static Peer *find(const Roster *roster, const char *id)
{
    for (size_t k = 0; k < roster->count; k++) {
        if (strcmp(roster->others[k].id.text, id) == 0)
            return &roster->others[k];
    }
    return NULL;
}

static void strike(Roster *roster, Peer *peer)
{
    peer_free(peer);
    *peer = roster->others[--roster->count];
}

/* Another's silence counts only while its own beats come back, and only up to the last of those.
 * So neither its own freeze nor an outage is taken for a death. */
static void hear_echo(Roster *roster, double sent, double now)
{
    if (now > roster_lease_end(roster))
        roster->term++;
    if (sent - roster->echoed > LONGEST_PAUSE * roster->lease)
        roster->steady_since = now;
    roster->echoed = sent;
    for (size_t k = roster->count; k-- > 0;) {
        if (sent - fmax(roster->others[k].heard_at, roster->steady_since) > roster->lease)
            strike(roster, &roster->others[k]);
    }
}

void roster_hear(Roster *roster, Text beat, double now)
{
    Peer peer;
    double sent = 0;
    if (!read_beat(beat, &peer, &sent))
        return;
    bool is_own = strcmp(peer.id.text, roster->self.id.text) == 0;
    if (is_own)
        hear_echo(roster, sent, now);
    Peer *known = find(roster, peer.id.text);
    if (known)
        strike(roster, known);
    if (is_own || peer.has_left) {
        peer_free(&peer);
        return;
    }
    peer.heard_at = now;
    roster->owes_beat |= !known;
    roster->others = reallocate(roster->others, roster->count + 1, sizeof(Peer));
    roster->others[roster->count++] = peer;
}

double roster_lease_end(const Roster *roster)
{
    return roster->echoed + SURE_PART * roster->lease;
}

bool roster_is_whole(const Roster *roster)
{
    return roster->echoed - roster->steady_since > roster->lease;
}

static bool is_member(const Roster *roster, const Peer *peer)
{
    return peer->generation > 0 && peer->generation == roster->self.generation &&
           peer->partitions == roster->partitions;
}

const Peer *roster_member(const Roster *roster, size_t place)
{
    const Peer *peer = place == 0 ? &roster->self : &roster->others[place - 1];
    return is_member(roster, peer) ? peer : NULL;
}

Hold roster_hold(const Roster *roster, size_t partition)
{
    Hold best = HOLD_NONE;
    for (size_t k = 0; k <= roster->count; k++) {
        const Peer *member = roster_member(roster, k);
        if (member && (Hold)member->holds[partition] > best)
            best = (Hold)member->holds[partition];
    }
    return best;
}

bool roster_has_given_up(const Roster *roster, const char *id, size_t partition)
{
    const Peer *owner = find(roster, id);
    return roster_is_whole(roster) &&
           (!owner || !is_member(roster, owner) || owner->holds[partition] == HOLD_NONE);
}

static bool is_staying(const Peer *member)
{
    return member && !member->is_leaving;
}

static bool is_before(const Peer *a, const Peer *b)
{
    return strcmp(a->id.text, b->id.text) < 0;
}

static size_t quota_of(const Roster *roster, const Peer *peer)
{
    size_t members = 0, rank = 0;
    for (size_t k = 0; k <= roster->count; k++) {
        const Peer *member = roster_member(roster, k);
        members += is_staying(member);
        rank += is_staying(member) && is_before(member, peer);
    }
    return members > 0 && is_staying(peer)
               ? roster->partitions / members + (rank < roster->partitions % members)
               : 0;
}

size_t roster_quota(const Roster *roster)
{
    return quota_of(roster, &roster->self);
}

static size_t shortfall_of(const Roster *roster, const Peer *member)
{
    size_t lacking = quota_of(roster, member);
    for (const char *hold = member->holds; *hold != '\0' && lacking > 0; hold++)
        lacking -= *hold != HOLD_NONE;
    return lacking;
}

/* Every member deals the free partitions out in the same order, so they seldom contend. */
void roster_deal(Roster *roster, double now)
{
    Peer *self = &roster->self;
    if (!is_staying(roster_member(roster, 0)) || now > roster_lease_end(roster) ||
        roster->echoed - roster->steady_since < roster_beat_interval(roster) / 2)
        return;
    size_t first = 0, dealt = 0;
    for (size_t k = 1; k <= roster->count; k++) {
        const Peer *member = roster_member(roster, k);
        first += member && is_before(member, self) ? shortfall_of(roster, member) : 0;
    }
    size_t end = first + shortfall_of(roster, self);
    for (size_t partition = 0; partition < roster->partitions; partition++) {
        Hold hold = roster_hold(roster, partition);
        if (hold >= HOLD_OWNED || !roster_is_whole(roster))
            roster->owned_at[partition] = now;
        bool is_dealt = hold == HOLD_NONE && dealt >= first && dealt < end;
        bool is_orphan = now - roster->owned_at[partition] > PATIENCE * roster->lease;
        dealt += hold == HOLD_NONE;
        if (self->holds[partition] == HOLD_NONE && (is_dealt || is_orphan))
            self->holds[partition] = HOLD_WANTED;
    }
}
