/* Presents a model's variables as the channels of a recording, so that the code that matches and
 * picks signals serves both. An array has a channel for each element: y[1], y[2] and so on, or
 * y[1,1], y[1,2] row by row. */
#ifndef SKORO_MODEL_CHANNELS_H
#define SKORO_MODEL_CHANNELS_H

#include "adapters/recording/contents.h"
#include "description.h"

/* Call this once the sizes of all arrays are known. It sets each variable's `count` and
 * `first_channel`. */
bool channels_list(ModelDescription *description, Contents *contents, Problem *problem);

/* Returns the variable to which a channel belongs. */
const ModelVariable *channels_variable_of(const ModelDescription *description, size_t channel);

/* The element that a file calls y[1] is y.0 in a live stream. */
typedef enum { ELEMENT_OF_FILE, ELEMENT_OF_STREAM } ElementStyle;

/* `array` is the name to use for the whole array. The caller frees the result. */
char *channels_element_name(const ModelVariable *variable, size_t element, const char *array,
                            ElementStyle style);

#endif
