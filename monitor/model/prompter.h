/* Takes a model's inputs from the system's points, and knows which of them to wait for. */
#ifndef SKORO_PROMPTER_H
#define SKORO_PROMPTER_H

#include "pacer.h"

typedef struct Prompter Prompter;

Prompter *prompter_create(const Feeders *feeders);
void prompter_destroy(Prompter *prompter);

/* One for each feeder. They last, and are kept up to date. */
const Await *prompter_awaits(const Prompter *prompter);

void prompter_add(Prompter *prompter, Cues *cues, const Point *point);

/* A feeder's signal stays away, so the input is unknown from its last sample on. */
void prompter_miss(Prompter *prompter, Cues *cues, size_t feeder);

/* The inputs that have never come are waited for no longer: each that was named is unknown, and the
 * others keep their start values. */
void prompter_forgo(Prompter *prompter, Cues *cues);

bool prompter_has_heard(const Prompter *prompter, size_t feeder);

#endif
