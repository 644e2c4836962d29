/* A model's variables as the channels of a recording. An array has one for each element: y[1], y[2]
 * and so on, or y[1,1], y[1,2] by rows. */
#ifndef SKORO_MODEL_CHANNELS_H
#define SKORO_MODEL_CHANNELS_H

#include "adapters/recording/contents.h"
#include "description.h"

/* Once the variables' dimensions are all sizes. Sets each one's count and first channel. */
bool channels_list(Description *description, Contents *contents, Problem *problem);

const ModelVariable *channels_owner(const Description *description, size_t channel);

/* What a live stream calls an array's element, such as y.0 for y[1]; `array` is its name for the
 * whole. The caller frees it. */
char *channels_streamed_name(const ModelVariable *variable, size_t element, const char *array);

/* The same as a file calls it. */
char *channels_element_name(const ModelVariable *variable, size_t element, const char *array);

#endif
