/* One rig's model, which follows the rig's system and plays into its reference. */
#ifndef SKORO_RIGS_MODEL_REFERENCE_H
#define SKORO_RIGS_MODEL_REFERENCE_H

#include "monitor/model/model_plan.h"
#include "stream.h"
#include "stream_plan.h"

/* A model as the reference of a live monitor. */

/* An enumeration that a check compares with one of the system's signals. */
typedef struct {
    size_t output, column;
    const ModelVariable *variable;
} ComparedItems;

/* What all rigs have in common. */
typedef struct {
    ModelPlan *plan;
    ComparedItems *enumerations;
    size_t enumeration_count;
    bool has_said_unfed;
    LogLimit halts;
} ModelSource;

/* Before the streams are planned, since the system's must carry what feeds it. */
ModelSource *model_source_open(const Config *config, Problem *problem);

/* `bell` is an eventfd, which is rung when some rig's model has rows. */
bool model_source_start(ModelSource *source, const StreamPlan plans[2], int wakeup,
                        Problem *problem);

/* Takes null. */
void model_source_close(ModelSource *source);

/* Gives each enumeration by names or by numbers, as this point of the system has it. */
void model_source_mirror(const ModelSource *source, const double *values);

typedef struct RigModel RigModel;

/* `rig` may be null, and must outlive it. */
RigModel *rig_model_create(ModelSource *source, Stream *const streams[2], const char *rig);

/* Takes null. */
void rig_model_destroy(RigModel *model);

/* Takes the rows that are ready, and asks for the next. True if some are still to come. */
bool rig_model_turn(RigModel *model, double now);

/* Settles what time alone settles. Call it every few hundredths of a second. */
void rig_model_tick(RigModel *model, double now);

/* No sample will follow. */
void rig_model_finish(RigModel *model);

/* Its text lasts until the next call. */
ModelView rig_model_view(RigModel *model, double now);

#endif
