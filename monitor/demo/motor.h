/* A DC motor under PID speed control, following a command that steps up and down. */
#ifndef SKORO_MOTOR_H
#define SKORO_MOTOR_H

#include <stdbool.h>
#include <stdint.h>

enum { MOTOR_STEPS_PER_SECOND = 20000 };
enum { MOTOR_SPEED, MOTOR_CURRENT, MOTOR_TEMPERATURE, MOTOR_SIGNALS };

/* Zero is an ideal motor at rest. */
typedef struct {
    bool is_real; /* each command comes late by a random time, and the sensors are noisy */
    double slip; /* the share of its speed that the tachometer misses; the controller has its own */
    uint64_t steps, random;
    double latency;
    double speed, current, heat, integral, acceleration;
} Motor;

/* The speed that is asked for, in rad/s, before any latency. */
double motor_command(double time);

void motor_step(Motor *motor);

/* The same on a command of the caller's. */
void motor_drive(Motor *motor, double command);
void motor_sense(Motor *motor, double signals[MOTOR_SIGNALS]);

#endif
