/* Runs independent tasks on several cores, for the commands that work on files. The results do
 * not depend on the number of threads, or on the order in which the tasks finish. */
#ifndef SKORO_INPUT_PARALLEL_H
#define SKORO_INPUT_PARALLEL_H

#include "adapters/base/problem.h"
#include "progress.h"

/* Each thread holds the traces of its task, so this limit also bounds the memory. */
enum { MAX_THREADS = 4 };

/* `progress` covers this task alone. It is marked as abandoned if a task with a lower index
 * fails. */
typedef bool Task(void *context, size_t index, Progress *progress, Problem *problem);

/* How many tasks can run at once. */
size_t parallel_width(void);

/* Runs tasks 0 to count - 1, and waits for them. On failure, the problem is that of the lowest
 * failing index, though later tasks may have run too. `progress` may be null. */
bool parallel_run(Task *task, void *context, size_t count, Progress *progress, Problem *problem);

#endif
