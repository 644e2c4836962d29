/* Which of the system's signals feeds each input of a model. */
#ifndef SKORO_FEEDERS_H
#define SKORO_FEEDERS_H

#include "adapters/model/model.h"
#include "monitor/config/recipe.h"

/* For one input, or one element of one. */
typedef struct {
    const ModelVariable *variable;
    size_t element;
    const char *name;       /* of its channel */
    char *signal;           /* as a check would call it */
    char *streamed;         /* the same as a stream would call an array's element; or null */
    bool is_named;          /* by the user, so it must be there */
    Derivation derivation;  /* the driver sets its columns, which are places in the system's rows */
    size_t streamed_column; /* likewise; or NO_NAME */
    size_t place;           /* among a job's inputs */
} Feeder;

/* Zero is a valid empty one. */
typedef struct {
    Feeder *items;
    size_t count;
} Feeders;

/* One for each input that no parameter has fixed. Call feeders_free whatever the result. */
bool feeders_list(Feeders *feeders, const Model *model, const Config *config, Problem *problem);
void feeders_free(Feeders *feeders);

/* Removes the others, whose inputs then keep their start values. */
void feeders_keep(Feeders *feeders, const bool *is_kept);

/* Says that these inputs keep their start values. `remedy` is what would give them others. */
Problem feeders_explain_unfed(const Names *inputs, const char *remedy);

bool feeder_is_on_change(const Feeder *feeder);

/* Its value in a row of the system; or absent. `latest` has one for each input of its derivation,
 * and starts as absent. */
double feeder_follow(const Feeder *feeder, double *latest, const double *row);

/* That value as the model takes it. False if it cannot. */
bool feeder_admit(const Feeder *feeder, double value, double *number);

/* An unknown that tells why not. `time` includes its epoch. */
double feeder_refusal(const Feeder *feeder, double value, double time);

#endif
