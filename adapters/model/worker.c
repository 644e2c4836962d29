#include "worker.h"

#include <dlfcn.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/process.h"
#include "adapters/os/wakeup.h"
#include "event_mode.h"

typedef struct {
    const ModelTask *task;
    const char *folder;
    Fmi fmi;
    EventMode event_mode; /* if the task uses it */
    Transfer inputs, outputs;
    bool is_initialized;
    double time;
    double *last_inputs, *last_outputs; /* as last set in the model, and as last read from it */
} ModelWorker;

static bool load(ModelWorker *worker)
{
    const ModelTask *task = worker->task;
    Fmi *fmi = &worker->fmi;
    char *path = string_print("%s/%s", worker->folder, task->model->binary);
    fmi->library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    const char *error = fmi->library ? "" : dlerror();
    if (text_starts_with(text_of(error), text_of(path)))
        error += strlen(worker->folder) + 1;
    free(path);
    if (!fmi->library)
        return FAIL(&fmi->failure, "its binary cannot be loaded (%s); %s", error,
                    strstr(error, "failed to map")
                        ? "set TMPDIR to a folder in which programs may run"
                        : "install what it needs, or export it for this machine");
    return (fmi->do_step = fmi_function(fmi, "DoStep")) != NULL &&
           (!task->uses_event_mode || event_mode_init(&worker->event_mode, fmi)) &&
           transfer_init(&worker->inputs, fmi, "Set", &task->inputs) &&
           transfer_init(&worker->outputs, fmi, "Get", &task->outputs);
}

/* The standard lets each kind of variable be set only in its own phase. */
typedef enum { PHASE_CONFIGURATION, PHASE_INSTANTIATED, PHASE_INITIALIZATION } SettingPhase;

static SettingPhase phase_of(const Setting *setting)
{
    Causality causality = setting->variable->causality;
    return causality == CAUSALITY_STRUCTURAL ? PHASE_CONFIGURATION
           : causality == CAUSALITY_INPUT    ? PHASE_INITIALIZATION
                                             : PHASE_INSTANTIATED;
}

static bool apply_settings(ModelWorker *worker, SettingPhase phase)
{
    const Settings *settings = &worker->task->model->settings;
    for (const Setting *item = settings->items; item < settings->items + settings->count; item++) {
        if (phase_of(item) == phase && !transfer_setting(&worker->fmi, item))
            return false;
    }
    return true;
}

static bool configure(ModelWorker *worker)
{
    const Settings *settings = &worker->task->model->settings;
    for (size_t k = 0; k < settings->count; k++) {
        if (phase_of(&settings->items[k]) == PHASE_CONFIGURATION)
            return fmi_call(&worker->fmi, "EnterConfigurationMode") &&
                   apply_settings(worker, PHASE_CONFIGURATION) &&
                   fmi_call(&worker->fmi, "ExitConfigurationMode");
    }
    return true;
}

static bool have_inputs_changed(const ModelWorker *worker, const double *inputs)
{
    return memcmp(worker->last_inputs, inputs, worker->task->inputs.width * sizeof(double)) != 0;
}

static bool set_inputs(ModelWorker *worker, const double *inputs)
{
    if (worker->is_initialized && !have_inputs_changed(worker, inputs))
        return true;
    memcpy(worker->last_inputs, inputs, worker->task->inputs.width * sizeof(double));
    return transfer_set(&worker->inputs, &worker->fmi, inputs);
}

static FmiStepResult start(ModelWorker *worker, const double *job)
{
    Fmi *fmi = &worker->fmi;
    char *resources = string_print("%s/resources", worker->folder);
    worker->is_initialized = fmi->version->instantiate(fmi, resources) && configure(worker) &&
                             apply_settings(worker, PHASE_INSTANTIATED) &&
                             fmi->version->enter_initialization(fmi, job[JOB_TIME]) &&
                             apply_settings(worker, PHASE_INITIALIZATION) &&
                             set_inputs(worker, job + JOB_INPUTS) &&
                             fmi_call(fmi, "ExitInitializationMode");
    free(resources);
    worker->time = job[JOB_TIME];
    return worker->is_initialized ? STEP_DONE : STEP_FAILED;
}

/* Outside event mode, FMI forbids reading an output between setting an input and the next step, so
 * inputs are set only here. `is_complete` becomes false if the model ended before the
 * job's time. */
static FmiStepResult step(ModelWorker *worker, const double *job, bool *is_complete)
{
    double reached = 0;
    FmiStepResult result = STEP_FAILED;
    if (worker->task->uses_event_mode)
        result = event_mode_step(&worker->event_mode, worker->time, job[JOB_STEP], &reached);
    else if (set_inputs(worker, job + JOB_INPUTS))
        result = worker->fmi.version->step(&worker->fmi, worker->time, job[JOB_STEP], &reached);
    *is_complete = result != STEP_LAST || reached >= job[JOB_TIME] - job[JOB_STEP] * 1e-6;
    worker->time = job[JOB_TIME];
    return result;
}

static bool needs_event(const ModelWorker *worker, const double *job)
{
    return worker->task->uses_event_mode &&
           (worker->event_mode.is_due || have_inputs_changed(worker, job + JOB_INPUTS));
}

static FmiStepResult handle_event(ModelWorker *worker, const double *job)
{
    return event_mode_enter(&worker->event_mode) && set_inputs(worker, job + JOB_INPUTS)
               ? event_mode_update(&worker->event_mode)
               : STEP_FAILED;
}

static FmiStepResult do_job(ModelWorker *worker, double *job, bool *is_complete)
{
    bool moves = !worker->is_initialized || job[JOB_STEP] > 0;
    FmiStepResult result = !moves                   ? STEP_DONE
                           : worker->is_initialized ? step(worker, job, is_complete)
                                                    : start(worker, job);
    bool has_event = result == STEP_DONE && needs_event(worker, job);
    if (has_event)
        result = handle_event(worker, job);
    if (result == STEP_FAILED ||
        ((moves || has_event) && *is_complete &&
         !transfer_get(&worker->outputs, &worker->fmi, worker->last_outputs)))
        return STEP_FAILED;
    memcpy(job + JOB_INPUTS + worker->task->inputs.width, worker->last_outputs,
           worker->task->outputs.width * sizeof(double));
    return result;
}

static ModelEnding do_jobs(ModelWorker *worker, JobRing *job_ring)
{
    const ModelTask *task = worker->task;
    uint32_t capacity = job_ring_capacity(task), done = 0, posted = 0;
    size_t width = job_width(task);
    while (!job_ring->should_stop) {
        if (done == posted && done == (posted = job_ring->posted)) {
            job_ring_sleep(job_ring, done);
            continue;
        }
        bool is_complete = true;
        FmiStepResult result =
            do_job(worker, job_ring->jobs + (done & (capacity - 1)) * width, &is_complete);
        if (result != STEP_FAILED && is_complete)
            atomic_store_explicit(&job_ring->done, ++done, memory_order_release);
        if (result != STEP_DONE)
            return result == STEP_LAST ? MODEL_ENDING_NORMAL : MODEL_ENDING_FAILED;
        /* The monitor is woken when all posted jobs are done, and after each quarter of the
         * ring. */
        if (done == posted || (done & (capacity / 4 - 1)) == 0)
            wakeup_signal(task->wakeup);
    }
    return MODEL_ENDING_NORMAL;
}

_Noreturn void worker_serve(const ModelTask *task, const char *folder, JobRing *job_ring)
{
    const ModelDescription *description = &task->model->description;
    ModelWorker worker = {task,
                          folder,
                          {description->version == 2 ? &FMI_2 : &FMI_3, .description = description,
                           .uses_event_mode = task->uses_event_mode},
                          .last_inputs = allocate(task->inputs.width, sizeof(double)),
                          .last_outputs = allocate(task->outputs.width, sizeof(double))};
    ModelEnding ending = !load(&worker)           ? MODEL_ENDING_FAILED
                         : job_ring->is_load_test ? MODEL_ENDING_NORMAL
                                                  : do_jobs(&worker, job_ring);
    job_ring_end(job_ring, ending, worker.fmi.failure.text);
    /* Any further output would replace the model's last message. Closing the pipe also shows the
     * host that the run is over. */
    process_redirect_to_null(STDOUT_FILENO, STDERR_FILENO);
    if (worker.fmi.instance)
        fmi_release(&worker.fmi, worker.is_initialized);
    fflush(NULL);
    _exit(0);
}
