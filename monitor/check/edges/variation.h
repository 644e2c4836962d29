/* How much each signal of one side varies in a run: its whole range, and the most that it changes
 * in about one time tolerance. That says how far the side could have moved where it has no samples.
 * Only wanted rows count, since excluded ones may hold anything. */
#ifndef SKORO_EDGES_VARIATION_H
#define SKORO_EDGES_VARIATION_H

#include "monitor/check/storage/row_log.h"
#include "value_range.h"

typedef struct Variation Variation;

/* Early in a run, a side may not have shown yet how much it varies. So the samples in this many
 * seconds are judged together, at their end. That is just short of a horizon, so that the monitor
 * still has their rows for the run's distance. */
static inline double variation_growth_time(const CheckConfig *config)
{
    return 0.9 * check_config_memory_time(config);
}

/* The config must outlive the result. */
Variation *variation_create(const CheckConfig *config);

/* The copy goes on with those of this log's rows that are later than all that the original has
 * taken. If the log is null, it follows none. */
Variation *variation_copy(const Variation *variation, const RowLog *log);
void variation_destroy(Variation *variation);

/* Forgets all the rows, for a log that has been cleared. */
void variation_clear(Variation *variation);

/* Takes in the log's rows up to this time that it has not taken yet. */
void variation_follow(Variation *variation, const RowLog *log, const EdgeLimits *limits,
                      double until);

ValueRange variation_range(const Variation *variation, size_t signal);

/* The most that the signal changes within one to two `time_tolerance`, or within one step. */
double variation_change(const Variation *variation, size_t signal);

#endif
