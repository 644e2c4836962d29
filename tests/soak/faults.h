/* The faults and outages that the soak test injects. Each one also records the alarms and counts
 * that it should cause. */
#ifndef SKORO_SOAK_FAULTS_H
#define SKORO_SOAK_FAULTS_H

#include "soak.h"

typedef struct {
    const char *name;
    void (*inject)(Soak *soak);
    double chance; /* faults that take a second of real time are drawn less often */
} SoakFault;

extern const SoakFault FAULTS[];
extern const size_t FAULT_COUNT;

#endif
