#include "membership.h"

#include "adapters/base/memory.h"

static const double TIMEOUT_SECONDS = 2;

/* The wait before the next join, until the member is first admitted and afterwards. */
static const double FIRST_RETRY_SECONDS = 0.25, RETRY_SECONDS = 2;

/* How long a member waits for more servers to come up, before it accepts fewer replicas. */
static const double SERVERS_WAIT_SECONDS = 5;

void membership_init(Membership *membership, const Config *config, json_t *shared_config,
                     bool wants_to_replace)
{
    *membership = (Membership){.request = {shared_config, .wants_to_replace = wants_to_replace},
                               .needs_join = true,
                               .lacks_servers_since = NAN};
    peers_init(&membership->peers, &config->cluster, config->publish.name);
    membership->sent_holds = string_copy(membership->peers.self.holds);
}

void membership_free(Membership *membership)
{
    peers_free(&membership->peers);
    json_decref(membership->request.shared_config);
    buffer_free(&membership->heartbeat);
    free(membership->sent_holds);
}

void membership_receive_heartbeats(Membership *membership, double now)
{
    for (natsMsg *heartbeat = NULL; nats_inbox_take(membership->servers->heartbeats, &heartbeat);) {
        if (heartbeat)
            peers_receive(&membership->peers, nats_message(heartbeat).payload, now);
        natsMsg_Destroy(heartbeat);
    }
}

static void run_join(void *context)
{
    Membership *membership = context;
    const Servers *servers = membership->servers;
    Store store;
    membership->join_result = store_open(&store, servers->config, servers->control.client,
                                         TIMEOUT_SECONDS, &membership->cause)
                                  ? cluster_spec_join(&store, &membership->request)
                                  : JOIN_RETRY;
    membership->is_store_full = store.is_full;
    store_close(&store);
}

static void collect_join(Membership *membership, double now)
{
    JoinRequest *request = &membership->request;
    bool is_member = membership->spec.generation > 0;
    membership->has_job = false;
    membership->needs_join = membership->join_result == JOIN_RETRY;
    membership->not_before = now + (is_member ? RETRY_SECONDS : FIRST_RETRY_SECONDS);
    membership->trouble = membership->needs_join ? membership->cause : (Problem){""};
    membership->lacks_room = membership->needs_join && membership->is_store_full;
    membership->lacks_servers_since =
        request->replication.lacks_servers ? fmin(membership->lacks_servers_since, now) : NAN;
    if (membership->join_result == JOIN_REFUSED)
        membership->refusal = membership->cause;
    if (membership->join_result != JOIN_ADMITTED)
        return;
    if (is_member && request->spec.generation != membership->spec.generation) {
        problem_set(&membership->refusal, "its checks were replaced while this monitor was away; "
                                          "start it again");
        return;
    }
    request->wants_to_replace = false;
    membership->spec = request->spec;
    membership->replicas = request->replication.replicas;
    membership->peers.self.generation = membership->spec.generation;
    membership->peers.has_newcomer |= !is_member;
}

static void start_join(Membership *membership, double now)
{
    JoinRequest *request = &membership->request;
    const Peers *peers = &membership->peers;
    if (request->wants_to_replace && !peers_knows_all(peers))
        return;
    request->is_alone = true;
    for (size_t k = 0; k < peers->count; k++)
        request->is_alone &= peers->others[k].generation == 0;
    request->replication.accepts_fewer_replicas =
        now - membership->lacks_servers_since > SERVERS_WAIT_SECONDS;
    request->replication.lacks_servers = false;
    membership->has_job = true;
    work_queue_add(membership->jobs, &membership->job,
                   (Job){.run = run_join, .context = membership});
}

void membership_send_heartbeat(Membership *membership, double now)
{
    Peers *peers = &membership->peers;
    peers_write_heartbeat(peers, now, &membership->heartbeat);
    nats_client_publish(membership->servers->data.client,
                        heartbeat_subject(membership->servers->config).text,
                        (Text){membership->heartbeat.data, membership->heartbeat.size});
    memcpy(membership->sent_holds, peers->self.holds, peers->partitions);
    membership->heartbeat_due = now + peers_heartbeat_interval(peers);
    peers->has_newcomer = false;
}

void membership_tick(Membership *membership, double now)
{
    const Peers *peers = &membership->peers;
    const Servers *servers = membership->servers;
    if (membership->has_job && !membership->job.is_pending)
        collect_join(membership, now);
    /* A member that lacks either link sends no heartbeats. It cannot do its work, so the others
     * should take its partitions. */
    if (link_state(servers->control.link) != LINK_UP || link_state(servers->data.link) != LINK_UP)
        return;
    for (size_t k = 0; k < peers->count; k++)
        membership->needs_join |= peers->others[k].generation > peers->self.generation;
    if (membership->needs_join && !membership->has_job && now >= membership->not_before &&
        membership->refusal.text[0] == '\0')
        start_join(membership, now);
    if (now >= membership->heartbeat_due || peers->has_newcomer ||
        strcmp(membership->sent_holds, peers->self.holds) != 0)
        membership_send_heartbeat(membership, now);
}

void membership_rejoin(Membership *membership)
{
    membership->needs_join = true;
}
