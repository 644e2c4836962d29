/* One rig's model, which follows the rig's system and plays into its reference. */
#ifndef SKORO_RIGS_MODEL_REFERENCE_H
#define SKORO_RIGS_MODEL_REFERENCE_H

#include "monitor/model/model_plan.h"
#include "stream.h"
#include "stream_binding.h"

/* A model as the reference of a live monitor. */

/* An enumeration that a check compares with one of the system's signals. */
typedef struct {
    size_t output, column;
    const ModelVariable *variable;
} ComparedEnumeration;

/* What all rigs have in common. */
typedef struct {
    ModelPlan *plan;
    ComparedEnumeration *enumerations;
    size_t enumeration_count;
    bool has_warned_of_unfed;
    LogLimit halts;
} SharedModel;

/* Before the streams are planned, since the system's must carry what feeds it. */
SharedModel *shared_model_open(const Config *config, Problem *problem);

/* `bell` is an eventfd, which is rung when some rig's model has rows. */
bool shared_model_start(SharedModel *shared, const StreamBinding bindings[2], int wakeup,
                        Problem *problem);

/* Takes null. */
void shared_model_close(SharedModel *shared);

typedef struct ModelReference ModelReference;

/* `rig` may be null, and must outlive it. */
ModelReference *model_reference_create(SharedModel *shared, Stream *const streams[2],
                                       const char *rig);

/* Takes null. */
void model_reference_destroy(ModelReference *model);

/* Takes the rows that are ready, and asks for the next. True if some are still to come. */
bool model_reference_advance(ModelReference *model, double now);

/* Settles what time alone settles. Call it every few hundredths of a second. */
void model_reference_tick(ModelReference *model, double now);

/* No sample will follow. */
void model_reference_finish(ModelReference *model);

/* Its text lasts until the next call. */
ReferenceView model_reference_view(ModelReference *model, double now);

#endif
