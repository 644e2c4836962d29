#include "cluster_status.h"

#include "adapters/os/console.h"
#include "monitor/web/exposition.h"

/* A member that does not receive its own heartbeats knows nothing about the cluster. */
static bool has_lease(const Peers *peers, double now)
{
    return now <= peers_lease_end(peers);
}

static PartitionCounts count_partitions(const Peers *peers, double now)
{
    PartitionCounts counts = {.unheld = peers->partitions};
    for (size_t k = 0; has_lease(peers, now) && k <= peers->count; k++)
        counts.members += peers_member(peers, k) != NULL;
    for (size_t k = 0; counts.members > 0 && k < peers->partitions; k++) {
        Hold hold = peers_hold(peers, k);
        counts.own += peers->self.holds[k] >= HOLD_OWNED;
        counts.unheld -= hold >= HOLD_OWNED;
        counts.behind += hold == HOLD_OWNED;
    }
    return counts;
}

void cluster_status_log(const Membership *membership, const Config *config, double now,
                        PartitionCounts *logged)
{
    const Peers *peers = &membership->peers;
    PartitionCounts counts = count_partitions(peers, now);
    if (counts.unheld > 0 || counts.behind > 0 || counts.own != peers_quota(peers) ||
        (counts.members == logged->members && counts.own == logged->own))
        return;
    if (logged->members == 0 && membership->replicas < 3)
        log_line("the servers keep %s of the samples, so the loss of one stops the cluster",
                 membership->replicas == 1 ? "one copy" : "only two copies");
    log_line("%s holds %zu of %zu partitions; the cluster \"%s\" has %zu member%s",
             peers->self.name, counts.own, peers->partitions, config->cluster.name, counts.members,
             counts.members == 1 ? "" : "s");
    *logged = counts;
}

static json_t *member_json(const Peer *member)
{
    json_t *partitions = json_array();
    for (size_t k = 0; k < member->partitions; k++) {
        if (member->holds[k] >= HOLD_OWNED)
            json_array_append_new(partitions, json_integer((json_int_t)k));
    }
    return json_pack("{ss ss sI so}", "name", member->name, "id", member->id.text, "rigs",
                     (json_int_t)member->rigs, "partitions", partitions);
}

json_t *cluster_status_json(const Membership *membership, const Config *config, double now)
{
    const Peers *peers = &membership->peers;
    PartitionCounts counts = count_partitions(peers, now);
    json_t *members = json_array();
    for (size_t k = 0; counts.members > 0 && k <= peers->count; k++) {
        if (peers_member(peers, k))
            json_array_append_new(members, member_json(peers_member(peers, k)));
    }
    return json_pack("{ss ss sI sI sI sI sI so}", "name", config->cluster.name, "member",
                     peers->self.name, "replicas", (json_int_t)membership->replicas, "partitions",
                     (json_int_t)peers->partitions, "held", (json_int_t)counts.own, "unheld",
                     (json_int_t)counts.unheld, "behind", (json_int_t)counts.behind, "members",
                     members);
}

void cluster_status_write_metrics(const json_t *status, Buffer *text)
{
    static const struct {
        const char *key, *name, *help;
    } GAUGES[] = {
        {"members", "cluster_members", "Members that are alive."},
        {"partitions", "cluster_partitions", "Partitions in all."},
        {"held", "cluster_partitions_held", "Partitions that this member holds."},
        {"unheld", "cluster_partitions_unheld", "Partitions that no member holds."},
        {"behind", "cluster_partitions_behind",
         "Partitions whose holder has not had their latest samples."},
    };
    for (size_t k = 0; k < sizeof GAUGES / sizeof *GAUGES; k++) {
        const json_t *value = json_object_get(status, GAUGES[k].key);
        metric_add_sample(metric_begin_family(text, GAUGES[k].name, GAUGES[k].help),
                          LABELS("cluster", json_text_at(status, "name")),
                          json_is_array(value) ? (double)json_array_size(value)
                                               : json_number_value(value));
    }
}
