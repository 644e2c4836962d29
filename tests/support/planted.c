#include "planted.h"

#include <math.h>

static double random_scale(Random *random, double low, double high)
{
    return exp(random_between(random, log(low), log(high)));
}

static double random_sign(Random *random)
{
    return random_chance(random, 0.5) ? 1 : -1;
}

static double random_normal(Random *random)
{
    return sqrt(-2 * log(random_between(random, 1e-12, 1))) *
           cos(random_between(random, 0, 2 * M_PI));
}

static void draw_shape(Planted *planted, Random *random)
{
    planted->shape = (PlantedShape)random_below(random, PLANTED_SHAPES);
    planted->base = random_chance(random, 0.5) ? 0 : random_between(random, -40, 40);
    for (size_t k = 0; k < WAVES_PER_SIGNAL; k++) {
        planted->heights[k] = random_scale(random, 8, 30) / (double)(k + 1);
        planted->rates[k] =
            2 * M_PI / (random_scale(random, 60, 200) * planted->max_lag) * (double)(k + 1);
        planted->phases[k] = random_between(random, 0, 2 * M_PI);
    }
    double time = 0, level = 0;
    for (size_t k = 0; k < MAX_LEVELS_DRAWN; k++) {
        planted->level_times[k] = time += random_between(random, 12, 40) * planted->max_lag;
        level += (level > 0 ? -1 : 1) * random_between(random, 8, 40);
        planted->levels[k] = level;
    }
    planted->settling = random_scale(random, 1, 8) * planted->max_lag;
}

static double shape_at(const Planted *planted, double time)
{
    double value = planted->base, level = 0;
    for (size_t k = 0; planted->shape == PLANTED_WAVES && k < WAVES_PER_SIGNAL; k++)
        value += planted->heights[k] * sin(planted->rates[k] * time + planted->phases[k]);
    for (size_t k = 0;
         planted->shape != PLANTED_WAVES && k < MAX_LEVELS_DRAWN && planted->level_times[k] <= time;
         k++) {
        double since = (time - planted->level_times[k]) / planted->settling;
        value +=
            (planted->levels[k] - level) * (planted->shape == PLANTED_STEPS ? 1 : -expm1(-since));
        level = planted->levels[k];
    }
    return value;
}

static double draw_amount(const Planted *planted, Random *random)
{
    switch (planted->fault.kind) {
    case FAULT_LATE:
    case FAULT_EARLY:
        return random_scale(random, 1.6, 6) * planted->max_lag;
    case FAULT_GAIN:
        return 1 + random_sign(random) * random_scale(random, 0.1, 0.5);
    case FAULT_STUCK:
        return shape_at(planted, planted->from - planted->lag);
    case FAULT_NOISE:
        return random_scale(random, 0.7, 4);
    case FAULT_SPIKE:
    case FAULT_MISSING:
        return random_sign(random) * random_scale(random, 4, 30);
    default:
        return random_sign(random) * random_scale(random, 2, 12);
    }
}

void planted_draw(Planted *planted, FaultKind kind, Random *random)
{
    double step = random_scale(random, 1e-4, 0.1), max_lag = random_scale(random, 4, 40) * step;
    *planted = (Planted){
        .max_lag = max_lag,
        .steps = {random_chance(random, 0.5) ? step : random_scale(random, 0.5, 1.5) * step, step},
        .length = 400 * max_lag,
        .lag = random_between(random, 0.1, 0.6) * max_lag,
        .noise = random_between(random, 0.03, 0.2),
        .fault.kind = kind,
        .variant = random_below(random, 3)};
    draw_shape(planted, random);
    planted->from = random_between(random, 60, 200) * max_lag;
    planted->until = planted->from + random_between(random, 60, 400) * max_lag;
    if (kind == FAULT_SPIKE || kind == FAULT_MISSING)
        planted->until = planted->from +
                         random_scale(random, (planted->variant > 0 ? 6 : 1.6) * step, 4 * max_lag);
    else if (kind != FAULT_STUCK && kind != FAULT_OTHER && random_chance(random, 0.3))
        planted->from = -max_lag;
    planted->fault.amount = draw_amount(planted, random);
}

/* A rectangle, a triangle or half a sine wave, by `variant`. */
static double excursion_at(const Planted *planted, double time)
{
    double fraction = (time - planted->from) / (planted->until - planted->from);
    if (fraction < 0 || fraction >= 1)
        return 0;
    return planted->fault.amount * (planted->variant == 0   ? 1
                                    : planted->variant == 1 ? 1 - fabs(2 * fraction - 1)
                                                            : sin(M_PI * fraction));
}

double planted_reference(const Planted *planted, double time)
{
    return shape_at(planted, time) +
           (planted->fault.kind == FAULT_MISSING ? excursion_at(planted, time) : 0);
}

static double other_at(const Planted *planted, double time)
{
    double since = (time - planted->from) / planted->max_lag, size = 2 * planted->fault.amount;
    return planted->variant == 0   ? size * since / 40
           : planted->variant == 1 ? size * sin(since * 0.6)
                                   : size * (sin(since / 7) + sin(since / 2.3) / 2 + 0.3);
}

static double faulty_at(const Planted *planted, double time, double healthy, Random *random)
{
    double amount = planted->fault.amount;
    switch (planted->fault.kind) {
    case FAULT_LATE:
        return shape_at(planted, time - amount);
    case FAULT_EARLY:
        return shape_at(planted, time + amount);
    case FAULT_OFFSET:
        return healthy + amount;
    case FAULT_GAIN:
        return healthy * amount;
    case FAULT_STUCK:
        return amount;
    case FAULT_NOISE:
        return healthy + amount * random_normal(random);
    case FAULT_SPIKE:
        return healthy + excursion_at(planted, time);
    case FAULT_OTHER:
        return healthy + other_at(planted, time);
    default:
        return healthy;
    }
}

double planted_system(const Planted *planted, double time, Random *random)
{
    double value = shape_at(planted, time - planted->lag);
    bool is_faulty = time >= planted->from && time < planted->until;
    bool is_frozen = is_faulty && planted->fault.kind == FAULT_STUCK && planted->variant == 0;
    return (is_faulty ? faulty_at(planted, time, value, random) : value) +
           (is_frozen ? 0 : planted->noise) * random_normal(random);
}
