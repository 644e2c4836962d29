/* The channels of one file that are read, and their places in its rows. */
#ifndef SKORO_SETUP_SELECTION_H
#define SKORO_SETUP_SELECTION_H

#include "monitor/files/input/recording.h"

typedef struct {
    Recording *recording;
    Pick *picks;
    bool *on_change;
    size_t count;
    size_t *places; /* for each channel of the file, its place among the picks plus 1; or 0 */
} Selection;

Selection selection_of(Recording *recording);
void selection_free(Selection *selection);

/* Sets the input's column. A channel is read as it was first picked. */
void selection_add(Selection *selection, Pick pick, DerivationInput *input);

/* Adds what a formula reads, if the derivation is one. `user` says what it is for. */
bool selection_add_formula(Selection *selection, const Derivation *derivation, const char *user,
                           Problem *problem);

#endif
