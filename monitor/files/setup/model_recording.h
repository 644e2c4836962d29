/* Runs a model on the system's whole recording, and stores the output as the reference's
 * recording. After that, the rest of a comparison treats the model like a loaded file. */
#ifndef SKORO_SETUP_MODEL_RECORDING_H
#define SKORO_SETUP_MODEL_RECORDING_H

#include "model_feed.h"

/* Loads the system, and fills the recording of `reference` with its picked channels. The
 * model's inputs must be bound to the system. */
bool model_recording_fill(ModelPlan *plan, const ChannelPicks *reference, Recording *system,
                          Problem *problem);

#endif
