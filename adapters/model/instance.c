#include "instance.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"

struct ModelInstance {
    ModelHost *host;
    uint64_t generation; /* of the host that started the worker */
    JobRing *job_ring;   /* null until the host is asked for a worker, or if it could not be made */
    bool is_load_test;
    size_t width, first_output;
    uint32_t capacity, added, posted, taken; /* counts of jobs; the last three wrap around */
    char *failure;                           /* a failure that the monitor found itself; or null */
};

static bool share_memory(ModelInstance *instance, Problem *problem)
{
    size_t size = job_ring_size(host_task(instance->host));
    int file = memfd_create("skoro-model", MFD_CLOEXEC);
    if (file >= 0 && ftruncate(file, (off_t)size) == 0)
        instance->job_ring = job_ring_map(file, size);
    if (instance->job_ring)
        instance->job_ring->is_load_test = instance->is_load_test;
    bool is_shared = instance->job_ring ? host_request_worker(instance->host, file, problem)
                                        : FAIL(problem, "cannot create shared memory for it (%s)",
                                               strerror(errno));
    if (file >= 0)
        close(file);
    return is_shared;
}

/* A busy host is asked again at the next poll. */
static void request_worker(ModelInstance *instance)
{
    Problem problem;
    HostState state = host_state(instance->host, &problem);
    if (state == HOST_FAILED || (state == HOST_READY && !share_memory(instance, &problem)))
        instance->failure = string_copy(problem.text);
    instance->generation = host_generation(instance->host);
}

static ModelInstance *create(ModelHost *host, bool is_load_test)
{
    const ModelTask *task = host_task(host);
    ModelInstance *instance = allocate(1, sizeof *instance);
    *instance = (ModelInstance){host, .is_load_test = is_load_test, .width = job_width(task),
                                .first_output = JOB_INPUTS + task->inputs.width,
                                .capacity = job_ring_capacity(task)};
    host_revive(host);
    request_worker(instance);
    return instance;
}

ModelInstance *instance_start(ModelHost *host)
{
    return create(host, false);
}

void instance_stop(ModelInstance *instance)
{
    if (!instance)
        return;
    if (instance->job_ring) {
        instance->job_ring->should_stop = true;
        job_ring_wake(instance->job_ring);
    }
    job_ring_unmap(instance->job_ring, job_ring_size(host_task(instance->host)));
    free(instance->failure);
    free(instance);
}

bool instance_try_loading(ModelHost *host, double timeout, Problem *problem)
{
    ModelInstance *instance = create(host, true);
    ModelEnding ending = MODEL_ENDING_NONE;
    for (double until = clock_now() + timeout;
         ending == MODEL_ENDING_NONE && clock_now() < until;) {
        host_wait(host);
        instance_poll(instance, &ending);
    }
    problem_set(problem, "%s: %s%s", host_task(host)->model->contents.file,
                ending == MODEL_ENDING_NONE
                    ? "it hangs while it is loaded; raise `timeout` if it is slow"
                    : instance_cause(instance).text,
                instance_last_output(instance).text);
    instance_stop(instance);
    return ending == MODEL_ENDING_NORMAL;
}

bool instance_awaits_host(const ModelInstance *instance)
{
    return !instance->job_ring && !instance->failure;
}

size_t instance_room(const ModelInstance *instance)
{
    return instance->failure || !instance->job_ring
               ? 0
               : instance->capacity - (instance->added - instance->taken);
}

static double *job_at(const ModelInstance *instance, uint32_t number)
{
    return instance->job_ring->jobs + (number & (instance->capacity - 1)) * instance->width;
}

double *instance_add_job(ModelInstance *instance)
{
    return job_at(instance, instance->added++);
}

void instance_post(ModelInstance *instance)
{
    if (instance->posted == instance->added)
        return;
    instance->job_ring->posted = instance->posted = instance->added;
    job_ring_wake(instance->job_ring);
}

size_t instance_poll(ModelInstance *instance, ModelEnding *ending)
{
    if (instance_awaits_host(instance))
        request_worker(instance);
    *ending = instance_awaits_host(instance) ? MODEL_ENDING_NONE : MODEL_ENDING_FAILED;
    if (instance->failure || !instance->job_ring)
        return 0;
    const JobRing *job_ring = instance->job_ring;
    bool is_over = job_ring->is_over;
    uint32_t ready = job_ring->done - instance->taken;
    if (ready > instance->posted - instance->taken) {
        instance->failure = string_copy("it has written over memory that is not its own");
        return 0;
    }
    if (!is_over && host_generation(instance->host) != instance->generation)
        instance->failure = string_copy("its host process was killed");
    else if (!is_over || job_ring->ending == MODEL_ENDING_NORMAL)
        *ending = is_over ? MODEL_ENDING_NORMAL : MODEL_ENDING_NONE;
    return ready;
}

const double *instance_take_outputs(ModelInstance *instance)
{
    return job_at(instance, instance->taken++) + instance->first_output;
}

/* Copies a text from the shared memory, where the model may have overwritten its NUL. */
static Problem shared_text(const char *text, size_t size)
{
    Problem copy = {""};
    memcpy(copy.text, text, size);
    text_make_printable(copy.text);
    return copy;
}

Problem instance_cause(const ModelInstance *instance)
{
    if (instance->job_ring && !instance->failure)
        return shared_text(instance->job_ring->cause, sizeof instance->job_ring->cause);
    Problem cause;
    problem_set(&cause, "%s", instance->failure);
    return cause;
}

Problem instance_last_output(const ModelInstance *instance)
{
    const JobRing *job_ring = instance->job_ring;
    Problem words =
        job_ring ? shared_text(job_ring->last_output, sizeof job_ring->last_output) : (Problem){""};
    if (words.text[0] != '\0')
        problem_set(&words, "; its last message: %s", words.text);
    return words;
}
