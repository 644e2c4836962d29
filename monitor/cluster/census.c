#include "census.h"

#include "adapters/base/console.h"
#include "monitor/web/exposition.h"

/* One that does not hear its own beats knows of nobody. */
static bool can_see(const Roster *roster, double now)
{
    return now <= roster_lease_end(roster);
}

static Tally take_tally(const Roster *roster, double now)
{
    Tally tally = {.unheld = roster->partitions};
    for (size_t k = 0; can_see(roster, now) && k <= roster->count; k++)
        tally.members += roster_member(roster, k) != NULL;
    for (size_t k = 0; tally.members > 0 && k < roster->partitions; k++) {
        Hold hold = roster_hold(roster, k);
        tally.own += roster->self.holds[k] >= HOLD_OWNED;
        tally.unheld -= hold >= HOLD_OWNED;
        tally.behind += hold == HOLD_OWNED;
    }
    return tally;
}

void census_log(const Membership *membership, const Config *config, double now, Tally *told)
{
    const Roster *roster = &membership->roster;
    Tally tally = take_tally(roster, now);
    if (tally.unheld > 0 || tally.behind > 0 || tally.own != roster_quota(roster) ||
        (tally.members == told->members && tally.own == told->own))
        return;
    if (told->members == 0 && membership->replicas < 3)
        log_line("the servers keep %s of the samples, so the loss of one stops the cluster",
                 membership->replicas == 1 ? "one copy" : "only two copies");
    log_line("%s holds %zu of %zu partitions; the cluster \"%s\" has %zu member%s",
             roster->self.name, tally.own, roster->partitions, config->cluster.name, tally.members,
             tally.members == 1 ? "" : "s");
    *told = tally;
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

json_t *census_json(const Membership *membership, const Config *config, double now)
{
    const Roster *roster = &membership->roster;
    Tally tally = take_tally(roster, now);
    json_t *members = json_array();
    for (size_t k = 0; tally.members > 0 && k <= roster->count; k++) {
        if (roster_member(roster, k))
            json_array_append_new(members, member_json(roster_member(roster, k)));
    }
    return json_pack("{ss ss sI sI sI sI sI so}", "name", config->cluster.name, "member",
                     roster->self.name, "replicas", (json_int_t)membership->replicas, "partitions",
                     (json_int_t)roster->partitions, "held", (json_int_t)tally.own, "unheld",
                     (json_int_t)tally.unheld, "behind", (json_int_t)tally.behind, "members",
                     members);
}

void census_write_metrics(const json_t *census, Buffer *text)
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
        const json_t *value = json_object_get(census, GAUGES[k].key);
        add_sample(begin_family(text, GAUGES[k].name, GAUGES[k].help),
                   LABELS("cluster", json_text_at(census, "name")),
                   json_is_array(value) ? (double)json_array_size(value)
                                        : json_number_value(value));
    }
}
