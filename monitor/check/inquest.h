/* The diagnoses of one alarm's violations. An inquest opens when a signal is blamed, and closes
 * once it has seen enough of what follows, or no more will. So its answer depends on the samples
 * alone, and no work is done for it on the way to an alarm. */
#ifndef SKORO_INQUEST_H
#define SKORO_INQUEST_H

#include "adapters/codec/memo.h"
#include "exhibit.h"

typedef struct Inquests Inquests;

/* All that it points to must outlive the inquests. */
typedef struct {
    const CheckConfig *config;
    const Codebook *book;
    double threshold;
    const SkoroMonitor *monitor;
    /* May be null. The last word on the violation that event `seq` told of. */
    void (*diagnosed)(void *context, int64_t seq, Diagnosis diagnosis);
    void *context;
} InquestsSetup;

Inquests *inquests_create(const InquestsSetup *setup);

/* Takes null. */
void inquests_destroy(Inquests *inquests);

/* The match has died for this signal. `is_first` says that this raised the alarm. */
void inquests_open(Inquests *inquests, int64_t seq, SkoroBlame blame, bool is_first);

/* After each row while the alarm is up. */
void inquests_follow(Inquests *inquests, bool has_violated);

/* The monitor is about to forget its samples, or the alarm to clear. */
void inquests_close(Inquests *inquests);

/* While the inquest into what raised the alarm is open: copies what it has so far. */
bool inquests_exhibit(const Inquests *inquests, Exhibit *exhibit);

/* What the exhibit for event `seq` came to. It stands until that inquest closes. */
void inquests_suggest(Inquests *inquests, int64_t seq, Diagnosis diagnosis);

/* Of what raised the alarm; of no kind if there is none yet. */
Diagnosis inquests_diagnosis(const Inquests *inquests);

/* Reading gives event `seq` the inquest that is open, if the memo has no last word either. */
void inquests_memo(Inquests *inquests, int64_t seq, Memo *memo);

#endif
