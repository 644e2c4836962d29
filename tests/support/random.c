#include "random.h"

/* SplitMix64. */
uint64_t random_bits(Random *random)
{
    uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

size_t random_below(Random *random, size_t bound)
{
    return (size_t)(random_bits(random) % bound);
}

double random_between(Random *random, double low, double high)
{
    return low + (high - low) * (double)(random_bits(random) >> 11) * 0x1p-53;
}

bool random_chance(Random *random, double chance)
{
    return random_between(random, 0, 1) < chance;
}
