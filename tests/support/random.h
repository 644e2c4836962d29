/* A seeded random generator, so that a test gives the same result on every machine. Any value of
 * `state` is a valid seed. */
#ifndef SKORO_SUPPORT_RANDOM_H
#define SKORO_SUPPORT_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

uint64_t random_bits(Random *random);

/* These return a value in [0, bound) and in [low, high). */
size_t random_below(Random *random, size_t bound);
double random_between(Random *random, double low, double high);
bool random_chance(Random *random, double chance);

#endif
