#include "peers.h"

#include "adapters/base/memory.h"

static const double HEARTBEATS_IN_LEASE = 6, MAX_HEARTBEAT_INTERVAL = 0.5;

/* A member relies on only this fraction of its lease, since its clock may run slow. */
static const double SAFE_FRACTION = 0.9;

/* A pause of more than this fraction of a lease between own heartbeats counts as a break. */
static const double MAX_PAUSE_FRACTION = 0.5;

/* Any member claims a partition that has had no owner for this fraction of a lease. */
static const double UNOWNED_FRACTION = 0.25;

void peers_init(Peers *peers, const ClusterConfig *config, const char *name)
{
    *peers = (Peers){config->partitions,
                     config->lease,
                     {unique_id(), string_copy(name), .holds = allocate(config->partitions + 1, 1),
                      config->partitions},
                     .confirmed_sent_at = -INFINITY,
                     .owned_at = allocate(config->partitions, sizeof(double))};
    memset(peers->self.holds, HOLD_NONE, config->partitions);
}

static void peer_free(Peer *peer)
{
    free(peer->name);
    free(peer->holds);
}

void peers_free(Peers *peers)
{
    peer_free(&peers->self);
    for (size_t k = 0; k < peers->count; k++)
        peer_free(&peers->others[k]);
    free(peers->others);
    free(peers->owned_at);
}

double peers_heartbeat_interval(const Peers *peers)
{
    return fmin(peers->lease / HEARTBEATS_IN_LEASE, MAX_HEARTBEAT_INTERVAL);
}

#define HEARTBEAT_FORMAT "{ss ss sI ss sI sb sb sf}"

void peers_write_heartbeat(const Peers *peers, double now, Buffer *heartbeat)
{
    const Peer *self = &peers->self;
    json_t *json = json_pack(HEARTBEAT_FORMAT, "id", self->id.text, "name", self->name,
                             "generation", (json_int_t)self->generation, "holds", self->holds,
                             "rigs", (json_int_t)self->rigs, "leaving", self->is_leaving, "left",
                             self->has_left, "sent", now);
    char *text = json_dumps(json, JSON_COMPACT);
    buffer_clear(heartbeat);
    buffer_add_text(heartbeat, text);
    free(text);
    json_decref(json);
}

static bool read_heartbeat(Text heartbeat, Peer *peer, double *sent)
{
    json_t *json = json_loadb(heartbeat.data, heartbeat.size, 0, NULL);
    const char *id = NULL, *name = NULL, *holds = NULL;
    json_int_t generation = 0, rigs = 0;
    int is_leaving = 0, has_left = 0;
    bool is_heartbeat = json_unpack(json, HEARTBEAT_FORMAT, "id", &id, "name", &name, "generation",
                                    &generation, "holds", &holds, "rigs", &rigs, "leaving",
                                    &is_leaving, "left", &has_left, "sent", sent) == 0;
    if (is_heartbeat) {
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
    return is_heartbeat;
}

static Peer *find_peer(const Peers *peers, const char *id)
{
    for (size_t k = 0; k < peers->count; k++) {
        if (strcmp(peers->others[k].id.text, id) == 0)
            return &peers->others[k];
    }
    return NULL;
}

static void remove_peer(Peers *peers, Peer *peer)
{
    peer_free(peer);
    *peer = peers->others[--peers->count];
}

/* A peer's silence counts only while this member's own heartbeats come back, and only up to the
 * last of them. So neither a freeze of this member nor an outage looks like the peer's death. */
static void receive_own_heartbeat(Peers *peers, double sent, double now)
{
    if (now > peers_lease_end(peers))
        peers->lease_epoch++;
    if (sent - peers->confirmed_sent_at > MAX_PAUSE_FRACTION * peers->lease)
        peers->steady_since = now;
    peers->confirmed_sent_at = sent;
    for (size_t k = peers->count; k-- > 0;) {
        if (sent - fmax(peers->others[k].received_at, peers->steady_since) > peers->lease)
            remove_peer(peers, &peers->others[k]);
    }
}

void peers_receive(Peers *peers, Text heartbeat, double now)
{
    Peer peer;
    double sent = 0;
    if (!read_heartbeat(heartbeat, &peer, &sent))
        return;
    bool is_own = strcmp(peer.id.text, peers->self.id.text) == 0;
    if (is_own)
        receive_own_heartbeat(peers, sent, now);
    Peer *known = find_peer(peers, peer.id.text);
    if (known)
        remove_peer(peers, known);
    if (is_own || peer.has_left) {
        peer_free(&peer);
        return;
    }
    peer.received_at = now;
    peers->has_newcomer |= !known;
    peers->others = reallocate(peers->others, peers->count + 1, sizeof(Peer));
    peers->others[peers->count++] = peer;
}

double peers_lease_end(const Peers *peers)
{
    return peers->confirmed_sent_at + SAFE_FRACTION * peers->lease;
}

bool peers_knows_all(const Peers *peers)
{
    return peers->confirmed_sent_at - peers->steady_since > peers->lease;
}

static bool is_member(const Peers *peers, const Peer *peer)
{
    return peer->generation > 0 && peer->generation == peers->self.generation &&
           peer->partitions == peers->partitions;
}

const Peer *peers_member(const Peers *peers, size_t index)
{
    const Peer *peer = index == 0 ? &peers->self : &peers->others[index - 1];
    return is_member(peers, peer) ? peer : NULL;
}

Hold peers_hold(const Peers *peers, size_t partition)
{
    Hold best = HOLD_NONE;
    for (size_t k = 0; k <= peers->count; k++) {
        const Peer *member = peers_member(peers, k);
        if (member && (Hold)member->holds[partition] > best)
            best = (Hold)member->holds[partition];
    }
    return best;
}

bool peers_has_given_up(const Peers *peers, const char *id, size_t partition)
{
    const Peer *owner = find_peer(peers, id);
    return peers_knows_all(peers) &&
           (!owner || !is_member(peers, owner) || owner->holds[partition] == HOLD_NONE);
}

static bool is_staying(const Peer *member)
{
    return member && !member->is_leaving;
}

static bool is_before(const Peer *a, const Peer *b)
{
    return strcmp(a->id.text, b->id.text) < 0;
}

static size_t quota_of(const Peers *peers, const Peer *peer)
{
    size_t members = 0, rank = 0;
    for (size_t k = 0; k <= peers->count; k++) {
        const Peer *member = peers_member(peers, k);
        members += is_staying(member);
        rank += is_staying(member) && is_before(member, peer);
    }
    return members > 0 && is_staying(peer)
               ? peers->partitions / members + (rank < peers->partitions % members)
               : 0;
}

size_t peers_quota(const Peers *peers)
{
    return quota_of(peers, &peers->self);
}

/* How many more partitions the member needs to reach its quota. */
static size_t count_missing(const Peers *peers, const Peer *member)
{
    size_t missing = quota_of(peers, member);
    for (const char *hold = member->holds; *hold != '\0' && missing > 0; hold++)
        missing -= *hold != HOLD_NONE;
    return missing;
}

/* Every member assigns the free partitions in the same way, by the order of the members' ids, so
 * two seldom claim the same one. */
void peers_assign_partitions(Peers *peers, double now)
{
    Peer *self = &peers->self;
    if (!is_staying(peers_member(peers, 0)) || now > peers_lease_end(peers) ||
        peers->confirmed_sent_at - peers->steady_since < peers_heartbeat_interval(peers) / 2)
        return;
    size_t first = 0, free_index = 0;
    for (size_t k = 1; k <= peers->count; k++) {
        const Peer *member = peers_member(peers, k);
        first += member && is_before(member, self) ? count_missing(peers, member) : 0;
    }
    size_t end = first + count_missing(peers, self);
    for (size_t partition = 0; partition < peers->partitions; partition++) {
        Hold hold = peers_hold(peers, partition);
        if (hold >= HOLD_OWNED || !peers_knows_all(peers))
            peers->owned_at[partition] = now;
        bool is_assigned = hold == HOLD_NONE && free_index >= first && free_index < end;
        bool is_overdue = now - peers->owned_at[partition] > UNOWNED_FRACTION * peers->lease;
        free_index += hold == HOLD_NONE;
        if (self->holds[partition] == HOLD_NONE && (is_assigned || is_overdue))
            self->holds[partition] = HOLD_WANTED;
    }
}
