/* A model as the reference of a live monitor. */
#ifndef SKORO_RIGS_MODEL_SOURCE_H
#define SKORO_RIGS_MODEL_SOURCE_H

#include "monitor/model/model_plan.h"
#include "stream_plan.h"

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

#endif
