/* A model as the reference of a live monitor. The fleet opens one SharedModel, and each rig has a
 * ModelReference. That passes the points of the rig's system to a model runner, and adds the
 * model's rows to the timeline of the rig's reference. Only the loop's thread uses either, and it
 * never waits for the model once that has loaded. */
#ifndef SKORO_RIGS_MODEL_REFERENCE_H
#define SKORO_RIGS_MODEL_REFERENCE_H

#include "monitor/model/model_plan.h"
#include "stream.h"
#include "stream_binding.h"

typedef struct SharedModel SharedModel;

/* Call this before the streams are bound, since the system's binding needs the model's inputs. */
SharedModel *shared_model_open(const Config *config, Problem *problem);
void shared_model_close(SharedModel *shared);

ModelInputs *shared_model_inputs(SharedModel *shared);

/* Binds the reference's columns to outputs, and loads the model. `wakeup` is an eventfd, which is
 * signalled when any rig's model has rows. */
bool shared_model_start(SharedModel *shared, StreamBinding bindings[2], int wakeup,
                        Problem *problem);

/* Call this every few hundredths of a second. */
void shared_model_tick(SharedModel *shared);

typedef struct ModelReference ModelReference;

/* `rig` is the name for log lines. It may be null, and must outlive the reference. */
ModelReference *model_reference_create(SharedModel *shared, Stream *const streams[2],
                                       const char *rig);
void model_reference_destroy(ModelReference *model);

/* Passes on the rows that are ready, and posts the next steps. True if more rows are due. */
bool model_reference_advance(ModelReference *model, double now);

/* Gives up on inputs that have timed out. Call this every few hundredths of a second. */
void model_reference_tick(ModelReference *model, double now);

/* The system will send no more samples. */
void model_reference_finish(ModelReference *model);

/* What the watchdog needs to know about the model. The view's text lasts until the next call. */
ReferenceView model_reference_view(ModelReference *model, double now);

#endif
