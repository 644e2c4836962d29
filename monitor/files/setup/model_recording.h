/* What a model computes from the system's recording, kept as the reference's. */
#ifndef SKORO_SETUP_MODEL_RECORDING_H
#define SKORO_SETUP_MODEL_RECORDING_H

#include "model_feed.h"

/* Loads the system, to which the model is wired, and fills the selection's recording. */
bool model_recording_fill(ModelPlan *plan, const ChannelPicks *reference, Recording *system,
                          Problem *problem);

#endif
