/* Takes both sides' rows run by run, compares each pair of runs to its end, and gives each run its
 * verdict. What is lost on the way goes to the ledger. */
#ifndef SKORO_PAIRING_H
#define SKORO_PAIRING_H

#include "pair.h"
#include "shortfall.h"

typedef struct Pairing Pairing;

typedef struct {
    RunLabel run;
    uint64_t pair;       /* counts them from 1; 0 if the run had no partner, or has a prelude */
    uint64_t numbers[2]; /* of each side's run, from 1; or 0 */
    Verdict verdict;
    Span span; /* with its epoch */
    const Shortfalls *shortfalls;
    const Shades *shades;  /* from the reference's epoch; of no use if it had no partner */
    double shared;         /* how long both sides were heard, within the check's bounds */
    bool has_partial_rows; /* a side may have had some signals at a time when it lacked others */
} RunReport;

typedef struct {
    const CheckConfig *config;
    const char *const *names; /* of the two sides, in messages */
    const size_t *buffers;
    bool is_offline;  /* both sides are whole recordings */
    bool is_replayed; /* the reference is a recording, read as far as the system gets */
    bool is_modelled; /* it is a model, stepped as far */
    bool is_scripted; /* the last run is as whole as any, since no stream is cut off by stopping */
    Ledger *ledger;
    Matcher *matcher;
    const Blindness *blindness;
    void (*report)(void *context, const RunReport *report);
    void (*compared)(void *context, Span stretch); /* as in PairSetup */
    double longest_stretch;
    void *context;
    Grants *grants; /* may be null */
    Shelf *shelf;   /* null unless other checks may have the same reference */
} PairingSetup;

/* All that the setup points to must outlive it. */
Pairing *pairing_create(const PairingSetup *setup);
void pairing_destroy(Pairing *pairing);

/* Returns the run, whose `bounds`, `heard`, `points`, `joining` and `is_over` are the caller's to
 * keep. It lasts until the side's next has begun. */
Run *pairing_begin_run(Pairing *pairing, SkoroSide side, const RunStart *start);

/* A row or a blank, as for a RowHandler. */
void pairing_add(Pairing *pairing, SkoroSide side, double time, const double *values);

/* As for an ExclusionHandler. */
void pairing_exclude(Pairing *pairing, SkoroSide side, Span span);

/* The side's next row will be joined to its last, across these lost samples. */
void pairing_bridge(Pairing *pairing, SkoroSide side, Span lost);

/* The side's clock was set back to `until`, and all after `from` is void. */
void pairing_set_back(Pairing *pairing, SkoroSide side, double from, double until);

/* Notes a loss that ends at `time` in the side's newest run. A grave one raises an alarm. */
PRINTF_LIKE(7, 8)
void pairing_lose(Pairing *pairing, SkoroSide side, Reason reason, const char *signal, double time,
                  bool is_grave, const char *format, ...);

/* The same for a loss over a span, which counts only where the check's conditions want it. */
void pairing_lose_if_wanted(Pairing *pairing, SkoroSide side, DeferredLoss loss);

/* Compares all that can be, after the caller has changed a run or granted work. */
void pairing_flow(Pairing *pairing);

/* Brings the ledger up to date. */
void pairing_book(Pairing *pairing);

/* While the system is silent, a reference that others share waits on its shelf. */
void pairing_note_silence(Pairing *pairing, bool is_silent);

/* The streams have gone silent: the runs in hand get their verdict, though they may yet go on. */
void pairing_pause(Pairing *pairing);

/* Whether they have had it, and nothing has come since. */
bool pairing_is_paused(const Pairing *pairing);

/* Nothing will follow: every run of the system gets its verdict. */
void pairing_finish(Pairing *pairing);

/* The two parts of a check's memo, as in check.h. */
void pairing_memo_runs(Pairing *pairing, Memo *memo);
void pairing_memo(Pairing *pairing, Memo *memo);

const Runs *pairing_runs(const Pairing *pairing);
const Shades *pairing_shades(const Pairing *pairing);
const PairProgress *pairing_progress(const Pairing *pairing);

#endif
