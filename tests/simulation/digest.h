/* Checksums of everything that the monitor reports during one seed of the simulation. Two builds
 * that print the same digests behave alike, which shows that a refactoring has changed nothing. */
#ifndef SKORO_SIMULATION_DIGEST_H
#define SKORO_SIMULATION_DIGEST_H

#include "monitor/check/check.h"

/* Messages have a checksum of their own, so that rewording one does not hide a changed result. */
typedef struct {
    uint32_t results, messages;
} Digest;

void digest_add_alarm(Digest *digest, const AlarmEvent *event);
void digest_add_run(Digest *digest, const RunReport *report);
void digest_add_status(Digest *digest, const CheckStatus *status);

#endif
