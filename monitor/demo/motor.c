#include "motor.h"

#include <math.h>
#include <stddef.h>

static const double STEP = 1.0 / MOTOR_STEPS_PER_SECOND;
static const double COMMANDS[] = {60, 100, 40, 120, 80, 20, 90, 50}; /* rad/s */
static const double COMMAND_SECONDS = 0.5, MIN_LATENCY = 0.004, MAX_LATENCY = 0.014;
static const double GAIN = 0.35, INTEGRAL_GAIN = 3, DERIVATIVE_GAIN = 0.0005, MAX_CURRENT = 12;
static const double TORQUE_PER_AMPERE = 0.1, INERTIA = 0.001, FRICTION = 0.002, CURRENT_LAG = 0.004;
static const double HEATING = 0.02, COOLING_SECONDS = 20, AMBIENT = 25;
static const double NOISE[MOTOR_SIGNALS] = {0.4, 0.1, 0.05};

/* Returns a number in [0, 1) from Knuth's linear congruential generator, so that every run is the
 * same. */
static double random_fraction(Motor *motor)
{
    motor->random = motor->random * 6364136223846793005U + 1442695040888963407U;
    return (double)(motor->random >> 11) * 0x1p-53;
}

double motor_command(double time)
{
    return time < 0
               ? 0
               : COMMANDS[(size_t)(time / COMMAND_SECONDS) % (sizeof COMMANDS / sizeof *COMMANDS)];
}

static double command_at(Motor *motor)
{
    uint64_t steps_per_command = (uint64_t)(COMMAND_SECONDS * MOTOR_STEPS_PER_SECOND);
    if (motor->is_real && motor->steps % steps_per_command == 0)
        motor->latency = MIN_LATENCY + (MAX_LATENCY - MIN_LATENCY) * random_fraction(motor);
    return motor_command((double)motor->steps * STEP - motor->latency);
}

void motor_step(Motor *motor)
{
    motor_drive(motor, command_at(motor));
}

void motor_drive(Motor *motor, double command)
{
    double error = command - motor->speed;
    double wanted = GAIN * error + motor->integral - DERIVATIVE_GAIN * motor->acceleration;
    double limited = fmax(-MAX_CURRENT, fmin(MAX_CURRENT, wanted));
    if (limited == wanted)
        motor->integral += INTEGRAL_GAIN * error * STEP;
    motor->current += (limited - motor->current) * STEP / CURRENT_LAG;
    motor->acceleration = (TORQUE_PER_AMPERE * motor->current - FRICTION * motor->speed) / INERTIA;
    motor->speed += motor->acceleration * STEP;
    motor->heat +=
        (HEATING * motor->current * motor->current - motor->heat / COOLING_SECONDS) * STEP;
    motor->steps++;
}

void motor_sense(Motor *motor, double signals[MOTOR_SIGNALS])
{
    signals[MOTOR_SPEED] = motor->speed * (1 - motor->slip);
    signals[MOTOR_CURRENT] = motor->current;
    signals[MOTOR_TEMPERATURE] = AMBIENT + motor->heat;
    for (size_t k = 0; motor->is_real && k < MOTOR_SIGNALS; k++)
        signals[k] += NOISE[k] * (2 * random_fraction(motor) - 1);
}
