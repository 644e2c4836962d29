/* Members that hear each other at once, on a clock of the test's. */
#include "monitor/cluster/membership/peers.h"
#include "support/testing.h"

enum { MAX_MEMBERS = 7 };

static const double LEASE = 3, STEP = 0.02;

typedef struct {
    Peers rosters[MAX_MEMBERS];
    bool is_silent[MAX_MEMBERS];
    size_t count;
    double now;
    size_t contested; /* partitions that two have claimed at once */
} Room;

static void join(Room *room, size_t partitions)
{
    Peers *peers = &room->rosters[room->count++];
    peers_init(peers, &(ClusterConfig){.partitions = partitions, .lease = LEASE}, "m");
    peers->self.generation = 1;
}

static void leave_room(Room *room)
{
    while (room->count > 0)
        peers_free(&room->rosters[--room->count]);
}

static size_t count_owned(const Peers *peers)
{
    size_t count = 0;
    for (size_t k = 0; k < peers->partitions; k++)
        count += peers->self.holds[k] == HOLD_WATCHED;
    return count;
}

static void claim_and_release(Room *room, Peers *peers)
{
    size_t owned = 0;
    for (size_t k = 0; k < peers->partitions; k++) {
        char *hold = &peers->self.holds[k];
        for (size_t other = 0; *hold == HOLD_WANTED && other < room->count; other++)
            room->contested += &room->rosters[other] != peers && !room->is_silent[other] &&
                               k < room->rosters[other].partitions &&
                               room->rosters[other].self.holds[k] != HOLD_NONE;
        if (*hold != HOLD_NONE)
            *hold = ++owned > peers_quota(peers) ? HOLD_NONE : HOLD_WATCHED;
    }
}

static void pass(Room *room, double seconds)
{
    Buffer heartbeat = {0};
    for (long steps = lround(seconds / STEP); steps > 0; steps--) {
        room->now += STEP;
        for (size_t k = 0; k < room->count; k++) {
            peers_write_heartbeat(&room->rosters[k], room->now, &heartbeat);
            for (size_t other = 0; other < room->count; other++) {
                if (!room->is_silent[k] && !room->is_silent[other])
                    peers_receive(&room->rosters[other], (Text){heartbeat.data, heartbeat.size},
                                  room->now);
            }
        }
        for (size_t k = 0; k < room->count; k++)
            peers_assign_partitions(&room->rosters[k], room->now);
        for (size_t k = 0; k < room->count; k++)
            claim_and_release(room, &room->rosters[k]);
    }
    buffer_free(&heartbeat);
}

static void assert_even(const Room *room)
{
    size_t partitions = room->rosters[0].partitions, alive = 0, total = 0;
    for (size_t k = 0; k < room->count; k++)
        alive += !room->is_silent[k];
    for (size_t k = 0; k < room->count; k++) {
        size_t owned = count_owned(&room->rosters[k]);
        if (room->is_silent[k])
            continue;
        assert_true(owned * alive + alive > partitions && owned * alive < partitions + alive);
        total += owned;
    }
    assert_int_equal(total, partitions);
    assert_int_equal(room->contested, 0);
}

TEST(shares_even_out_after_each_arrival_and_death)
{
    static const size_t PARTITIONS[] = {1, 5, 64};
    for (size_t k = 0; k < COUNT(PARTITIONS); k++) {
        Room room = {0};
        while (room.count < MAX_MEMBERS) {
            join(&room, PARTITIONS[k]);
            pass(&room, LEASE / 2);
            assert_even(&room);
        }
        for (size_t dead = 1; dead < MAX_MEMBERS; dead++) {
            room.is_silent[dead] = true;
            pass(&room, 1.1 * LEASE);
            assert_even(&room);
        }
        leave_room(&room);
    }
}

TEST(a_lease_ends_before_anybody_takes_its_member_for_dead)
{
    Room room = {0};
    join(&room, 4);
    join(&room, 4);
    pass(&room, 2 * LEASE);
    const Peers *frozen = &room.rosters[0], *other = &room.rosters[1];
    uint64_t term = frozen->term;
    room.is_silent[0] = true;
    while (room.now <= peers_lease_end(frozen)) {
        pass(&room, STEP);
        assert_int_equal(other->count, 1);
    }
    pass(&room, LEASE / 5);
    assert_true(peers_has_given_up(other, frozen->self.id.text, 0));

    room.is_silent[0] = false;
    pass(&room, STEP);
    assert_int_equal(frozen->term, term + 1);
    assert_int_equal(frozen->count, 1);
    leave_room(&room);
}

TEST(an_outage_of_the_servers_is_nobodys_death)
{
    Room room = {0};
    join(&room, 4);
    join(&room, 4);
    pass(&room, 2 * LEASE);
    room.is_silent[0] = room.is_silent[1] = true;
    pass(&room, 10 * LEASE);
    room.is_silent[0] = false;
    pass(&room, 0.9 * LEASE);
    assert_int_equal(count_owned(&room.rosters[0]), 2);
    assert_false(peers_has_given_up(&room.rosters[0], "unknown", 0));
    leave_room(&room);
}

TEST(what_is_no_heartbeat_is_passed_over)
{
    Room room = {0};
    join(&room, 4);
    join(&room, 2);
    room.rosters[1].self.generation = 0;
    peers_receive(&room.rosters[0], text_of("{\"id\": 1}"), 0);
    peers_receive(&room.rosters[0], text_of("nonsense"), 0);
    pass(&room, LEASE);
    assert_int_equal(count_owned(&room.rosters[0]), 4);
    leave_room(&room);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_even_out_after_each_arrival_and_death),
        cmocka_unit_test(a_lease_ends_before_anybody_takes_its_member_for_dead),
        cmocka_unit_test(an_outage_of_the_servers_is_nobodys_death),
        cmocka_unit_test(what_is_no_heartbeat_is_passed_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
