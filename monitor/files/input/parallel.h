/* Independent tasks, spread over the cores. Nothing that they give depends on how. */
#ifndef SKORO_INPUT_PARALLEL_H
#define SKORO_INPUT_PARALLEL_H

#include "adapters/base/problem.h"
#include "progress.h"

/* Each thread holds the traces of its task, so their number bounds the memory. */
enum { MAX_THREADS = 4 };

/* `progress` is the task's own part. It is abandoned if an earlier task fails. */
typedef bool Task(void *context, size_t index, Progress *progress, Problem *problem);

/* How many tasks can run at once. */
size_t parallel_width(void);

/* Ends as a loop that stops at the first failure would, though later tasks may have run too.
 * `progress` may be null. */
bool parallel_run(Task *task, void *context, size_t count, Progress *progress, Problem *problem);

#endif
