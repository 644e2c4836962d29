/* Tests of the heartbeats and the assignment of partitions. The members receive each other's
 * heartbeats without delay, on a simulated clock. */
#include "monitor/cluster/membership/peers.h"
#include "support/testing.h"

enum { MAX_MEMBERS = 7 };

static const double LEASE = 3, STEP = 0.02;

typedef struct {
    Peers members[MAX_MEMBERS];
    bool is_silent[MAX_MEMBERS]; /* the member neither sends nor receives */
    size_t count;
    double now;
    size_t contested; /* partitions that two members have claimed at once */
} Network;

static void join(Network *network, size_t partitions)
{
    Peers *peers = &network->members[network->count++];
    peers_init(peers, &(ClusterConfig){.partitions = partitions, .lease = LEASE}, "m");
    peers->self.generation = 1;
}

static void free_members(Network *network)
{
    while (network->count > 0)
        peers_free(&network->members[--network->count]);
}

static size_t count_owned(const Peers *peers)
{
    size_t count = 0;
    for (size_t k = 0; k < peers->partitions; k++)
        count += peers->self.holds[k] == HOLD_WATCHED;
    return count;
}

static void claim_and_release(Network *network, Peers *peers)
{
    size_t owned = 0;
    for (size_t k = 0; k < peers->partitions; k++) {
        char *hold = &peers->self.holds[k];
        for (size_t other = 0; *hold == HOLD_WANTED && other < network->count; other++)
            network->contested += &network->members[other] != peers && !network->is_silent[other] &&
                                  k < network->members[other].partitions &&
                                  network->members[other].self.holds[k] != HOLD_NONE;
        if (*hold != HOLD_NONE)
            *hold = ++owned > peers_quota(peers) ? HOLD_NONE : HOLD_WATCHED;
    }
}

static void run_for(Network *network, double seconds)
{
    Buffer heartbeat = {0};
    for (long steps = lround(seconds / STEP); steps > 0; steps--) {
        network->now += STEP;
        for (size_t k = 0; k < network->count; k++) {
            peers_write_heartbeat(&network->members[k], network->now, &heartbeat);
            for (size_t other = 0; other < network->count; other++) {
                if (!network->is_silent[k] && !network->is_silent[other])
                    peers_receive(&network->members[other], (Text){heartbeat.data, heartbeat.size},
                                  network->now);
            }
        }
        for (size_t k = 0; k < network->count; k++)
            peers_assign_partitions(&network->members[k], network->now);
        for (size_t k = 0; k < network->count; k++)
            claim_and_release(network, &network->members[k]);
    }
    buffer_free(&heartbeat);
}

static void assert_even(const Network *network)
{
    size_t partitions = network->members[0].partitions, alive = 0, total = 0;
    for (size_t k = 0; k < network->count; k++)
        alive += !network->is_silent[k];
    for (size_t k = 0; k < network->count; k++) {
        size_t owned = count_owned(&network->members[k]);
        if (network->is_silent[k])
            continue;
        assert_true(owned * alive + alive > partitions && owned * alive < partitions + alive);
        total += owned;
    }
    assert_int_equal(total, partitions);
    assert_int_equal(network->contested, 0);
}

TEST(partitions_even_out_after_each_arrival_and_death)
{
    static const size_t PARTITIONS[] = {1, 5, 64};
    for (size_t k = 0; k < COUNT(PARTITIONS); k++) {
        Network network = {0};
        while (network.count < MAX_MEMBERS) {
            join(&network, PARTITIONS[k]);
            run_for(&network, LEASE / 2);
            assert_even(&network);
        }
        for (size_t dead = 1; dead < MAX_MEMBERS; dead++) {
            network.is_silent[dead] = true;
            run_for(&network, 1.1 * LEASE);
            assert_even(&network);
        }
        free_members(&network);
    }
}

TEST(a_lease_ends_before_anybody_takes_its_member_for_dead)
{
    Network network = {0};
    join(&network, 4);
    join(&network, 4);
    run_for(&network, 2 * LEASE);
    const Peers *frozen = &network.members[0], *other = &network.members[1];
    uint64_t lease_epoch = frozen->lease_epoch;
    network.is_silent[0] = true;
    while (network.now <= peers_lease_end(frozen)) {
        run_for(&network, STEP);
        assert_int_equal(other->count, 1);
    }
    run_for(&network, LEASE / 5);
    assert_true(peers_has_given_up(other, frozen->self.id.text, 0));

    network.is_silent[0] = false;
    run_for(&network, STEP);
    assert_int_equal(frozen->lease_epoch, lease_epoch + 1);
    assert_int_equal(frozen->count, 1);
    free_members(&network);
}

TEST(an_outage_of_the_servers_is_nobodys_death)
{
    Network network = {0};
    join(&network, 4);
    join(&network, 4);
    run_for(&network, 2 * LEASE);
    network.is_silent[0] = network.is_silent[1] = true;
    run_for(&network, 10 * LEASE);
    network.is_silent[0] = false;
    run_for(&network, 0.9 * LEASE);
    assert_int_equal(count_owned(&network.members[0]), 2);
    assert_false(peers_has_given_up(&network.members[0], "unknown", 0));
    free_members(&network);
}

TEST(malformed_heartbeats_and_unadmitted_peers_are_ignored)
{
    Network network = {0};
    join(&network, 4);
    join(&network, 2);
    network.members[1].self.generation = 0;
    peers_receive(&network.members[0], text_of("{\"id\": 1}"), 0);
    peers_receive(&network.members[0], text_of("nonsense"), 0);
    run_for(&network, LEASE);
    assert_int_equal(count_owned(&network.members[0]), 4);
    free_members(&network);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(partitions_even_out_after_each_arrival_and_death),
        cmocka_unit_test(a_lease_ends_before_anybody_takes_its_member_for_dead),
        cmocka_unit_test(an_outage_of_the_servers_is_nobodys_death),
        cmocka_unit_test(malformed_heartbeats_and_unadmitted_peers_are_ignored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
