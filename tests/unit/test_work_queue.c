/* Tests the order in which a work queue runs jobs, and its count of their bytes. */
#include <semaphore.h>

#include "adapters/os/work_queue.h"
#include "support/testing.h"

typedef struct {
    WorkQueue *queue;
    sem_t may_start;
    char order[8]; /* a letter for each job, as it ends */
    size_t count;
} Trace;

typedef struct {
    Job job;
    Trace *trace;
    char letter;
} Task;

static void run_short(void *context)
{
    Task *task = context;
    task->trace->order[task->trace->count++] = task->letter;
}

static void run_long(void *context)
{
    Task *task = context;
    sem_wait(&task->trace->may_start);
    work_queue_yield(task->trace->queue);
    run_short(task);
}

TEST(a_long_job_lets_other_owners_pass_but_not_its_own)
{
    Trace trace = {
        work_queue_start((WorkQueueSetup){"a test", 1, -1, .keeps_finished = true}, &(Problem){""}),
        .count = 0};
    sem_init(&trace.may_start, 0, 0);
    Task slow = {.trace = &trace, 'a'}, same_owner = {.trace = &trace, 'b'},
         other = {.trace = &trace, 'c'};
    work_queue_add(trace.queue, &slow.job, (Job){run_long, &slow, &slow, .bytes = 10});
    work_queue_add(trace.queue, &same_owner.job, (Job){run_short, &same_owner, &slow, .bytes = 20});
    work_queue_add(trace.queue, &other.job, (Job){run_short, &other, &other, .bytes = 40});
    assert_int_equal(work_queue_bytes(trace.queue), 70);
    assert_true(other.job.is_pending);
    assert_null(work_queue_collect(trace.queue));

    sem_post(&trace.may_start);
    work_queue_drain(trace.queue);
    assert_string_equal(trace.order, "cab");
    assert_int_equal(work_queue_bytes(trace.queue), 0);
    assert_false(slow.job.is_pending);
    assert_ptr_equal(work_queue_collect(trace.queue), &other);
    assert_ptr_equal(work_queue_collect(trace.queue), &slow);
    assert_ptr_equal(work_queue_collect(trace.queue), &same_owner);
    assert_null(work_queue_collect(trace.queue));
    work_queue_stop(trace.queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_job_lets_other_owners_pass_but_not_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
