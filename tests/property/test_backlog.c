#include "monitor/check/storage/backlog.h"
#include "support/random.h"
#include "support/testing.h"

enum { BACKLOGS = 3, ROWS = 20000 };

/* A backlog, and plainly the same rows. */
typedef struct {
    Backlog backlog;
    double rows[ROWS][2];
    size_t first, end;
} Twin;

static void assert_ends_agree(const Twin *twin)
{
    assert_int_equal(twin->backlog.count, twin->end - twin->first);
    if (twin->first == twin->end) {
        assert_null(backlog_first(&twin->backlog));
        return;
    }
    assert_memory_equal(backlog_first(&twin->backlog), twin->rows[twin->first], sizeof *twin->rows);
    assert_memory_equal(backlog_last(&twin->backlog), twin->rows[twin->end - 1],
                        sizeof *twin->rows);
}

static void take_turn(Twin *twin, double time, Random *random)
{
    double value = random_chance(random, 0.001) ? 0 : time + 1;
    twin->rows[twin->end][0] = time;
    twin->rows[twin->end++][1] = backlog_push(&twin->backlog, time)[1] = value;
    size_t removed = random_chance(random, 0.001) ? random_below(random, 1500) : 0;
    bool is_from_front = random_chance(random, 0.5);
    for (; removed > 0 && twin->first < twin->end; removed--) {
        assert_ends_agree(twin);
        if (is_from_front) {
            backlog_pop(&twin->backlog);
            twin->first++;
        } else {
            backlog_drop_last(&twin->backlog);
            twin->end--;
        }
    }
    assert_ends_agree(twin);
}

TEST(each_backlog_on_a_page_pool_gives_its_own_rows_back)
{
    static Twin twins[BACKLOGS];
    for (uint64_t seed = 1; seed <= 20; seed++) {
        Random random = {seed};
        PagePool page_pool = {0};
        for (Twin *twin = twins; twin < twins + BACKLOGS; twin++) {
            backlog_init(&twin->backlog, 1, &page_pool);
            twin->first = twin->end = 0;
        }
        for (size_t row = 0; row < ROWS; row++) {
            for (size_t k = 0; k < BACKLOGS; k++)
                take_turn(&twins[k], (double)row / 1000, &random);
        }
        backlog_free(&twins[0].backlog);
        for (Twin *twin = twins + 1; twin < twins + BACKLOGS; twin++) {
            backlog_close(&twin->backlog);
            for (; twin->first < twin->end; backlog_pop(&twin->backlog))
                assert_memory_equal(backlog_first(&twin->backlog), twin->rows[twin->first++],
                                    sizeof *twin->rows);
            backlog_free(&twin->backlog);
        }
        assert_null(page_pool.pages);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_backlog_on_a_page_pool_gives_its_own_rows_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
