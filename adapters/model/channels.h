/* A model's variables as the channels of a recording. An array has one for each element: y[1], y[2]
 * and so on, or y[1,1], y[1,2] by rows. */
#ifndef SKORO_MODEL_CHANNELS_H
#define SKORO_MODEL_CHANNELS_H

#include "adapters/recording/contents.h"
#include "description.h"

/* Once the variables' dimensions are all sizes. Sets each one's count and first channel. */
bool channels_list(Description *description, Contents *contents, Problem *problem);

const ModelVariable *channels_owner(const Description *description, size_t channel);

/* What a file calls y[1], a live stream calls y.0. */
typedef enum { ELEMENT_OF_FILE, ELEMENT_OF_STREAM } ElementStyle;

/* `array` is the name of the whole. The caller frees it. */
char *channels_element_name(const ModelVariable *variable, size_t element, const char *array,
                            ElementStyle style);

#endif
