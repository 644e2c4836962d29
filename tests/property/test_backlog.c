/* Backlogs that share their pages, against plain arrays. */
#include "monitor/check/storage/backlog.h"
#include "support/random.h"
#include "support/testing.h"

enum { BACKLOGS = 3, ROWS = 20000 };

/* A backlog, and a plain array that should hold the same rows. */
typedef struct {
    Backlog backlog;
    double rows[ROWS][2];
    size_t first, end;
} MirroredBacklog;

static void assert_ends_agree(const MirroredBacklog *mirrored)
{
    assert_int_equal(mirrored->backlog.count, mirrored->end - mirrored->first);
    if (mirrored->first == mirrored->end) {
        assert_null(backlog_first(&mirrored->backlog));
        return;
    }
    assert_memory_equal(backlog_first(&mirrored->backlog), mirrored->rows[mirrored->first],
                        sizeof *mirrored->rows);
    assert_memory_equal(backlog_last(&mirrored->backlog), mirrored->rows[mirrored->end - 1],
                        sizeof *mirrored->rows);
}

static void push_and_maybe_remove(MirroredBacklog *mirrored, double time, Random *random)
{
    double value = random_chance(random, 0.001) ? 0 : time + 1;
    mirrored->rows[mirrored->end][0] = time;
    mirrored->rows[mirrored->end++][1] = backlog_push(&mirrored->backlog, time)[1] = value;
    size_t removed = random_chance(random, 0.001) ? random_below(random, 1500) : 0;
    bool is_from_front = random_chance(random, 0.5);
    for (; removed > 0 && mirrored->first < mirrored->end; removed--) {
        assert_ends_agree(mirrored);
        if (is_from_front) {
            backlog_pop(&mirrored->backlog);
            mirrored->first++;
        } else {
            backlog_drop_last(&mirrored->backlog);
            mirrored->end--;
        }
    }
    assert_ends_agree(mirrored);
}

TEST(backlogs_that_share_a_page_pool_each_return_their_own_rows)
{
    static MirroredBacklog backlogs[BACKLOGS];
    for (uint64_t seed = 1; seed <= 20; seed++) {
        Random random = {seed};
        PagePool page_pool = {0};
        for (MirroredBacklog *mirrored = backlogs; mirrored < backlogs + BACKLOGS; mirrored++) {
            backlog_init(&mirrored->backlog, 1, &page_pool);
            mirrored->first = mirrored->end = 0;
        }
        for (size_t row = 0; row < ROWS; row++) {
            for (size_t k = 0; k < BACKLOGS; k++)
                push_and_maybe_remove(&backlogs[k], (double)row / 1000, &random);
        }
        backlog_free(&backlogs[0].backlog);
        for (MirroredBacklog *mirrored = backlogs + 1; mirrored < backlogs + BACKLOGS; mirrored++) {
            backlog_close(&mirrored->backlog);
            for (; mirrored->first < mirrored->end; backlog_pop(&mirrored->backlog))
                assert_memory_equal(backlog_first(&mirrored->backlog),
                                    mirrored->rows[mirrored->first++], sizeof *mirrored->rows);
            backlog_free(&mirrored->backlog);
        }
        assert_null(page_pool.pages);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(backlogs_that_share_a_page_pool_each_return_their_own_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
