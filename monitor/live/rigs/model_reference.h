/* One rig's model, which follows the rig's system and plays into its reference. */
#ifndef SKORO_RIGS_MODEL_REFERENCE_H
#define SKORO_RIGS_MODEL_REFERENCE_H

#include "model_source.h"
#include "stream.h"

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
