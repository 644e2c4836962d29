/* A simulated DC motor under PID speed control, which follows a command that steps up and down. The
 * demos use an ideal motor as the reference and a real one as the system, and the demo's FMU wraps
 * the ideal one. The simulation is the same on every run. */
#ifndef SKORO_MOTOR_H
#define SKORO_MOTOR_H

#include <stdbool.h>
#include <stdint.h>

enum { MOTOR_STEPS_PER_SECOND = 20000 };
enum { MOTOR_SPEED, MOTOR_CURRENT, MOTOR_TEMPERATURE, MOTOR_SIGNALS };

/* A zeroed struct is an ideal motor at rest. */
typedef struct {
    bool is_real; /* each command comes late by a random time, and the sensors are noisy */
    double slip;  /* the fraction of the speed that the tachometer misses; control is unaffected */
    uint64_t steps, random;
    double latency; /* of the present command, in seconds */
    double speed, current, heat, integral, acceleration;
} Motor;

/* The commanded speed in rad/s, before any latency. */
double motor_command(double time);

/* Advances the motor by one step, under motor_command. */
void motor_step(Motor *motor);

/* Advances the motor by one step, under the caller's command. */
void motor_drive(Motor *motor, double command);

/* Reads the sensors, in rad/s, A and degrees Celsius. */
void motor_sense(Motor *motor, double signals[MOTOR_SIGNALS]);

#endif
