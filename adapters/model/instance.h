/* One run of a model, in a process of its own. Nothing here waits for that process. */
#ifndef SKORO_MODEL_INSTANCE_H
#define SKORO_MODEL_INSTANCE_H

#include "host.h"

typedef struct Instance Instance;

/* One that cannot be started has failed from the first. */
Instance *instance_start(ModelHost *host);

/* Takes null. Its process is given a moment to end in good order. */
void instance_stop(Instance *instance);

/* Loads the binary in a process of its own, and waits for so many seconds to hear how that went. */
bool instance_try_loading(ModelHost *host, double timeout, Problem *problem);

/* How many more jobs it can take. */
size_t instance_room(const Instance *instance);

/* The next job, to be filled in up to its outputs. The worker sees it after instance_post. */
double *instance_add_job(Instance *instance);
void instance_post(Instance *instance);

/* How many jobs are done and not yet taken. `ending` tells what follows those. */
size_t instance_poll(Instance *instance, ModelEnding *ending);

/* The outputs of the oldest of them, in the order of the task. They last until the next job. */
const double *instance_take_outputs(Instance *instance);

/* Why it failed. */
Problem instance_cause(const Instance *instance);

/* The last line that it printed or logged, as a sentence to follow another; or nothing. */
Problem instance_last_output(const Instance *instance);

#endif
