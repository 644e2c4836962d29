#include "membership.h"

#include "adapters/base/memory.h"

/* Seconds: for an answer, before a second application, and for more servers to come up. */
static const double TIMEOUT = 2, FIRST_RETRY = 0.25, RETRY = 2, SERVERS_GATHER = 5;

void membership_init(Membership *membership, const Config *config, json_t *terms,
                     bool wants_to_replace)
{
    *membership = (Membership){.join_request = {terms, .wants_to_replace = wants_to_replace},
                               .is_wanted = true,
                               .applying_since = NAN};
    peers_init(&membership->peers, &config->cluster, config->publish.name);
    membership->told = string_copy(membership->peers.self.holds);
}

void membership_free(Membership *membership)
{
    peers_free(&membership->peers);
    json_decref(membership->join_request.terms);
    buffer_free(&membership->heartbeat);
    free(membership->told);
}

void membership_listen(Membership *membership, double now)
{
    for (natsMsg *heartbeat = NULL; nats_inbox_take(membership->servers->heartbeats, &heartbeat);) {
        if (heartbeat)
            peers_receive(&membership->peers, nats_message(heartbeat).payload, now);
        natsMsg_Destroy(heartbeat);
    }
}

static void apply(void *context)
{
    Membership *membership = context;
    const Servers *servers = membership->servers;
    Store store;
    membership->join_result =
        store_open(&store, servers->config, servers->control.client, TIMEOUT, &membership->cause)
            ? cluster_spec_join(&store, &membership->join_request)
            : JOIN_RETRY;
    store_close(&store);
}

static void take_answer(Membership *membership, double now)
{
    JoinRequest *join_request = &membership->join_request;
    bool is_member = membership->spec.generation > 0;
    membership->is_awaited = false;
    membership->is_wanted = membership->join_result == JOIN_RETRY;
    membership->not_before = now + (is_member ? RETRY : FIRST_RETRY);
    membership->trouble = membership->is_wanted ? membership->cause : (Problem){""};
    membership->applying_since =
        join_request->lacks_servers ? fmin(membership->applying_since, now) : NAN;
    if (membership->join_result == JOIN_REFUSED)
        membership->refusal = membership->cause;
    if (membership->join_result != JOIN_ADMITTED)
        return;
    if (is_member && join_request->spec.generation != membership->spec.generation) {
        problem_set(&membership->refusal, "its checks were replaced while this monitor was away; "
                                          "start it again");
        return;
    }
    join_request->wants_to_replace = false;
    membership->spec = join_request->spec;
    membership->replicas = join_request->replicas;
    membership->peers.self.generation = membership->spec.generation;
    membership->peers.owes_heartbeat |= !is_member;
}

static void send_application(Membership *membership, double now)
{
    JoinRequest *join_request = &membership->join_request;
    const Peers *peers = &membership->peers;
    if (join_request->wants_to_replace && !peers_is_whole(peers))
        return;
    join_request->is_alone = true;
    for (size_t k = 0; k < peers->count; k++)
        join_request->is_alone &= peers->others[k].generation == 0;
    join_request->takes_fewer_replicas = now - membership->applying_since > SERVERS_GATHER;
    join_request->lacks_servers = false;
    membership->is_awaited = true;
    work_queue_add(membership->jobs, &membership->job, (Job){.run = apply, .context = membership});
}

void membership_heartbeat(Membership *membership, double now)
{
    Peers *peers = &membership->peers;
    peers_write_heartbeat(peers, now, &membership->heartbeat);
    nats_client_publish(membership->servers->flow.client,
                        heartbeat_subject(membership->servers->config).text,
                        (Text){membership->heartbeat.data, membership->heartbeat.size});
    memcpy(membership->told, peers->self.holds, peers->partitions);
    membership->heartbeat_due = now + peers_heartbeat_interval(peers);
    peers->owes_heartbeat = false;
}

void membership_tick(Membership *membership, double now)
{
    const Peers *peers = &membership->peers;
    const Servers *servers = membership->servers;
    if (membership->is_awaited && !membership->job.is_pending)
        take_answer(membership, now);
    /* One that cannot write its records had better be taken for dead. */
    if (link_state(servers->control.link) != LINK_UP || link_state(servers->flow.link) != LINK_UP)
        return;
    for (size_t k = 0; k < peers->count; k++)
        membership->is_wanted |= peers->others[k].generation > peers->self.generation;
    if (membership->is_wanted && !membership->is_awaited && now >= membership->not_before &&
        membership->refusal.text[0] == '\0')
        send_application(membership, now);
    if (now >= membership->heartbeat_due || peers->owes_heartbeat ||
        strcmp(membership->told, peers->self.holds) != 0)
        membership_heartbeat(membership, now);
}

void membership_rejoin(Membership *membership)
{
    membership->is_wanted = true;
}
