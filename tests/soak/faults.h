#ifndef SKORO_SOAK_FAULTS_H
#define SKORO_SOAK_FAULTS_H

#include "soak.h"

typedef struct {
    const char *name;
    void (*inject)(Soak *soak);
    double chance; /* those that take a second by the wall clock are drawn less often */
} SoakFault;

extern const SoakFault FAULTS[];
extern const size_t FAULT_COUNT;

#endif
