/* Makes the matches that the matcher cannot, from the logged rows of the open pair. Where rows lack
 * some signals, it matches each of the others alone, piece by piece. With `ends: pinned`, it
 * matches the runs' first rows and their last. Times are the pair's. */
#ifndef SKORO_COMPARE_EXTRA_MATCHES_H
#define SKORO_COMPARE_EXTRA_MATCHES_H

#include "matcher.h"
#include "pair_progress.h"

typedef struct ExtraMatches ExtraMatches;

/* All that this points to must outlive the matches. */
typedef struct {
    const CheckConfig *config;
    const Matcher *matcher;
    const PairProgress *progress;
    RowLog *logs; /* an array of both sides; the system's is marked as failed if memory runs out */
    /* Receives each match that fails, with the time of the row that proves it. */
    void (*report)(void *context, SkoroBlame blame, double time, ViolationPlace place);
    void *context;
} ExtraMatchesSetup;

ExtraMatches *extra_matches_create(const ExtraMatchesSetup *setup);
void extra_matches_destroy(ExtraMatches *matches);

/* `has_start` is false if the rows will begin in the middle of the runs. */
void extra_matches_begin_pair(ExtraMatches *matches, bool has_start);

void extra_matches_note_partial_row(ExtraMatches *matches, double time);
double extra_matches_last_partial_row(const ExtraMatches *matches);

/* A side's rows go on from this earlier time. */
void extra_matches_set_clock_back(ExtraMatches *matches, double time);

/* Matches what ends before `known`. Returns the time from which it still needs the rows. */
double extra_matches_advance(ExtraMatches *matches, double known);

/* What is known about the ends of two runs. */
typedef struct {
    bool is_cut_off; /* stopping the monitor has ended them, so their end is no true one */
    bool are_whole;  /* nothing of them can be missing, so it is a violation if no match began */
} RunEnds;

/* Matches the rest, as if the runs ended here. They may still go on afterwards. */
void extra_matches_conclude(ExtraMatches *matches, RunEnds ends);

/* Runs that are shorter than the time tolerance pass only if they match with a shorter shift. */
typedef struct {
    double limit;
    size_t signal; /* one that needs more than the limit; or SIZE_MAX */
} LongShift;

/* This is known once the runs are concluded. */
LongShift extra_matches_long_shift(const ExtraMatches *matches);

/* Whether the runs' start and their end are pinned. The latter is known once they are concluded. */
const bool *extra_matches_pins(const ExtraMatches *matches);

/* As skoro_monitor_work, for all the matches so far. */
uint64_t extra_matches_work(const ExtraMatches *matches);

#endif
