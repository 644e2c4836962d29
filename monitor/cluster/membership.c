#include "membership.h"

#include "adapters/base/memory.h"

/* Seconds: for an answer, before a second application, and for more servers to come up. */
static const double PATIENCE = 2, FIRST_RETRY = 0.25, RETRY = 2, SERVERS_GATHER = 5;

void membership_init(Membership *membership, const Config *config, json_t *terms,
                     bool wants_to_replace)
{
    *membership = (Membership){.application = {terms, .wants_to_replace = wants_to_replace},
                               .is_wanted = true,
                               .applying_since = NAN};
    roster_init(&membership->roster, &config->cluster, config->publish.name);
    membership->told = string_copy(membership->roster.self.holds);
}

void membership_free(Membership *membership)
{
    roster_free(&membership->roster);
    json_decref(membership->application.terms);
    buffer_free(&membership->beat);
    free(membership->told);
}

void membership_listen(Membership *membership, double now)
{
    for (natsMsg *beat = NULL; nats_inbox_take(membership->servers->beats, &beat);) {
        if (beat)
            roster_hear(&membership->roster, nats_message(beat).payload, now);
        natsMsg_Destroy(beat);
    }
}

static void apply(void *context)
{
    Membership *membership = context;
    const Servers *servers = membership->servers;
    Store store;
    membership->admission =
        store_open(&store, servers->config, servers->control.client, PATIENCE, &membership->cause)
            ? charter_apply(&store, &membership->application)
            : PUT_OFF;
    store_close(&store);
}

static void take_answer(Membership *membership, double now)
{
    Application *application = &membership->application;
    bool is_member = membership->charter.generation > 0;
    membership->is_awaited = false;
    membership->is_wanted = membership->admission == PUT_OFF;
    membership->not_before = now + (is_member ? RETRY : FIRST_RETRY);
    membership->trouble = membership->is_wanted ? membership->cause : (Problem){""};
    membership->applying_since =
        application->lacks_servers ? fmin(membership->applying_since, now) : NAN;
    if (membership->admission == REFUSED)
        membership->refusal = membership->cause;
    if (membership->admission != ADMITTED)
        return;
    if (is_member && application->charter.generation != membership->charter.generation) {
        problem_set(&membership->refusal, "its checks were replaced while this monitor was away; "
                                          "start it again");
        return;
    }
    application->wants_to_replace = false;
    membership->charter = application->charter;
    membership->replicas = application->replicas;
    membership->roster.self.generation = membership->charter.generation;
    membership->roster.owes_beat |= !is_member;
}

static void send_application(Membership *membership, double now)
{
    Application *application = &membership->application;
    const Roster *roster = &membership->roster;
    if (application->wants_to_replace && !roster_is_whole(roster))
        return;
    application->is_alone = true;
    for (size_t k = 0; k < roster->count; k++)
        application->is_alone &= roster->others[k].generation == 0;
    application->takes_fewer_replicas = now - membership->applying_since > SERVERS_GATHER;
    application->lacks_servers = false;
    membership->is_awaited = true;
    errands_send(membership->errands, &membership->errand, apply, membership);
}

void membership_beat(Membership *membership, double now)
{
    Roster *roster = &membership->roster;
    roster_write_beat(roster, now, &membership->beat);
    nats_client_publish(membership->servers->flow.client,
                        beat_subject(membership->servers->config).text,
                        (Text){membership->beat.data, membership->beat.size});
    memcpy(membership->told, roster->self.holds, roster->partitions);
    membership->beat_due = now + roster_beat_interval(roster);
    roster->owes_beat = false;
}

void membership_tend(Membership *membership, double now)
{
    const Roster *roster = &membership->roster;
    const Servers *servers = membership->servers;
    if (membership->is_awaited && !membership->errand.is_out)
        take_answer(membership, now);
    /* One that cannot write its records had better be taken for dead. */
    if (link_state(servers->control.link) != LINK_UP || link_state(servers->flow.link) != LINK_UP)
        return;
    for (size_t k = 0; k < roster->count; k++)
        membership->is_wanted |= roster->others[k].generation > roster->self.generation;
    if (membership->is_wanted && !membership->is_awaited && now >= membership->not_before &&
        membership->refusal.text[0] == '\0')
        send_application(membership, now);
    if (now >= membership->beat_due || roster->owes_beat ||
        strcmp(membership->told, roster->self.holds) != 0)
        membership_beat(membership, now);
}

void membership_doubt(Membership *membership)
{
    membership->is_wanted = true;
}
