/* Tests the order in which a work queue runs jobs, and its count of their bytes. */
#include <semaphore.h>

#include "adapters/os/work_queue.h"
#include "support/testing.h"

typedef struct {
    WorkQueue *queue;
    sem_t may_start;
    char order[8]; /* a letter for each job, as it ends */
    size_t count;
} JobLog;

typedef struct {
    Job job;
    JobLog *log;
    char letter;
} LetterJob;

static void run_short(void *context)
{
    LetterJob *task = context;
    task->log->order[task->log->count++] = task->letter;
}

static void run_long(void *context)
{
    LetterJob *task = context;
    sem_wait(&task->log->may_start);
    work_queue_yield(task->log->queue);
    run_short(task);
}

TEST(a_long_job_lets_other_owners_pass_but_not_its_own)
{
    JobLog log = {
        work_queue_start((WorkQueueSetup){"a test", 1, -1, .keeps_finished = true}, &(Problem){""}),
        .count = 0};
    sem_init(&log.may_start, 0, 0);
    LetterJob slow = {.log = &log, 'a'}, same_owner = {.log = &log, 'b'},
              other = {.log = &log, 'c'};
    work_queue_add(log.queue, &slow.job, (Job){run_long, &slow, &slow, .bytes = 10});
    work_queue_add(log.queue, &same_owner.job, (Job){run_short, &same_owner, &slow, .bytes = 20});
    work_queue_add(log.queue, &other.job, (Job){run_short, &other, &other, .bytes = 40});
    assert_int_equal(work_queue_bytes(log.queue), 70);
    assert_true(other.job.is_pending);
    assert_null(work_queue_collect(log.queue));

    sem_post(&log.may_start);
    work_queue_drain(log.queue);
    assert_string_equal(log.order, "cab");
    assert_int_equal(work_queue_bytes(log.queue), 0);
    assert_false(slow.job.is_pending);
    assert_ptr_equal(work_queue_collect(log.queue), &other);
    assert_ptr_equal(work_queue_collect(log.queue), &slow);
    assert_ptr_equal(work_queue_collect(log.queue), &same_owner);
    assert_null(work_queue_collect(log.queue));
    work_queue_stop(log.queue);
}

static void run_release(void *context)
{
    run_short(context);
    sem_post(&((LetterJob *)context)->log->may_start);
}

/* The first job holds its thread until the second has run, so the two need both threads. */
TEST(a_thread_that_awaits_a_job_runs_jobs_too)
{
    JobLog log = {work_queue_start((WorkQueueSetup){"a test", 1, .wakeup = -1}, &(Problem){""}),
                  .count = 0};
    sem_init(&log.may_start, 0, 0);
    LetterJob slow = {.log = &log, 'a'}, release = {.log = &log, 'b'};
    work_queue_add(log.queue, &slow.job, (Job){run_long, .context = &slow});
    work_queue_add(log.queue, &release.job, (Job){run_release, .context = &release});
    work_queue_await(log.queue, &slow.job);
    assert_false(slow.job.is_pending);
    assert_string_equal(log.order, "ba");
    work_queue_stop(log.queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_job_lets_other_owners_pass_but_not_its_own),
        cmocka_unit_test(a_thread_that_awaits_a_job_runs_jobs_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
