/* The section `model`. It compares `skoro check` against a model with the same check against a
 * recording of that model. */
#include "bench.h"
#include "monitor/demo/motor.h"
#include "usage.h"

/* Writes a row for each of the motor's own steps. A step of the model then costs only a few dozen
 * operations, so skoro's overhead shows. */
static void write_recordings(char *const paths[2], size_t rows, bool is_real)
{
    FILE *files[2] = {fopen(paths[0], "w"), fopen(paths[1], "w")};
    if (!files[0] || !files[1])
        die("cannot write %s", paths[0]);
    fputs("t,speed\n", files[SKORO_REFERENCE]);
    fputs("t,speed,command\n", files[SKORO_SYSTEM]);
    Motor motors[2] = {[SKORO_SYSTEM].is_real = is_real};
    for (size_t row = 0; row < rows; row++) {
        double time = (double)row / MOTOR_STEPS_PER_SECOND, signals[MOTOR_SIGNALS];
        for (size_t side = 0; side < 2; side++) {
            motor_sense(&motors[side], signals);
            motor_step(&motors[side]);
            fprintf(files[side], "%.5f,%.6g", time, signals[MOTOR_SPEED]);
        }
        fputs("\n", files[SKORO_REFERENCE]);
        fprintf(files[SKORO_SYSTEM], ",%g\n", motor_command(time));
    }
    fclose(files[0]);
    fclose(files[1]);
}

static void compare(const char *program, const char *model, char *const paths[2], size_t rows,
                    bool is_real)
{
    static const struct {
        const char *output, *tolerance;
        int status;
    } CASES[] = {{"--quiet", "2", 0}, {"--json", "2", 0}, {"--json", "0.3", 1}};
    write_recordings(paths, rows, is_real);
    for (size_t k = 0; k < COUNT_OF(CASES) && (is_real || CASES[k].status == 0); k++) {
        const char *words[] = {program,
                               "check",
                               paths[0],
                               paths[1],
                               "--tolerance",
                               CASES[k].tolerance,
                               "--time-tolerance",
                               "20ms",
                               "--signals",
                               "speed",
                               CASES[k].output,
                               NULL,
                               NULL};
        double recorded = median_usage(words, CASES[k].status).seconds;
        words[2] = model;
        words[COUNT_OF(words) - 2] = "--step=50us";
        double modelled = median_usage(words, CASES[k].status).seconds;
        char *what = string_print("%zu rows, %s, %s: %.3f s against %.3f s", rows,
                                  !is_real               ? "ideal"
                                  : CASES[k].status == 0 ? "noisy"
                                                         : "failing",
                                  CASES[k].output, modelled, recorded);
        report_target(what, modelled / recorded, "at most", 2);
        free(what);
    }
}

void bench_model(const char *program)
{
    const char *slash = strrchr(program, '/');
    char *model = string_print("%.*smotor.fmu", slash ? (int)(slash - program) + 1 : 0, program);
    char *paths[2] = {scratch_path("reference.csv"), scratch_path("system.csv")};
    compare(program, model, paths, 1000000, false);
    compare(program, model, paths, 1000000, true);
    compare(program, model, paths, 20000, true);
    free(paths[0]);
    free(paths[1]);
    free(model);
}
