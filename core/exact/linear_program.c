/* The program minimises the radius r over the fraction x in [0, 1]. Under Linf, every |offset + x *
 * slope| is at most r. Under L1, each is at most a variable of its own, and each ball's variables
 * sum to at most r. The time coordinate is at most r under both.
 *
 * The same rows are generated for each ball. This corrects the paper's program for two balls under
 * L1 with time, which once has s1 where s2 is meant. */
#include "linear_program.h"

#include <glpk.h>
#include <setjmp.h>
#include <stdlib.h>

enum {
    COLUMN_FRACTION = 1,
    COLUMN_RADIUS = 2,
    FIRST_DIFFERENCE_COLUMN = 3,
    ITERATIONS_PER_ROW = 100
};

/* glp_exact rounds a fraction to a nearby simple one, but takes an integer as it is. So the
 * coefficients are scaled to integers. */
static const long double INTEGER_SCALE = 0x1p100L;

typedef struct {
    const Balls *balls;
    long double size; /* the largest coefficient */
    int *columns;     /* scratch for one row; GLPK counts from 1 */
    double *factors;
} LinearProgram;

static int difference_column(const Balls *balls, size_t centre, size_t k)
{
    const Metric *metric = balls->metric;
    bool is_summed = metric->norm == SKORO_L1 && k < metric->signals;
    return is_summed ? FIRST_DIFFERENCE_COLUMN + (int)(centre * metric->signals + k)
                     : COLUMN_RADIUS;
}

static double coefficient(const LinearProgram *program, long double value, bool as_integer)
{
    long double scaled = value / program->size;
    return (double)(as_integer ? rintl(scaled * INTEGER_SCALE) : scaled);
}

static void set_rows(const LinearProgram *program, glp_prob *problem, bool as_integers)
{
    const Balls *balls = program->balls;
    size_t signals = balls->metric->signals;
    int row = 0;
    for (size_t centre = 0; centre < balls->count; centre++) {
        for (size_t k = 0; k <= signals; k++) {
            Coordinate coordinate = balls_coordinate(balls, centre, k);
            for (int sign = -1; sign <= 1; sign += 2) {
                int columns[] = {0, COLUMN_FRACTION, difference_column(balls, centre, k)};
                double factors[] = {0, sign * coefficient(program, coordinate.slope, as_integers),
                                    -1};
                glp_set_mat_row(problem, ++row, 2, columns, factors);
                glp_set_row_bnds(problem, row, GLP_UP, 0,
                                 -sign * coefficient(program, coordinate.offset, as_integers));
            }
        }
        if (balls->metric->norm != SKORO_L1)
            continue;
        for (size_t k = 0; k <= signals; k++) {
            program->columns[k + 1] = difference_column(balls, centre, k);
            program->factors[k + 1] = k < signals ? 1 : -1;
        }
        glp_set_mat_row(problem, ++row, (int)signals + 1, program->columns, program->factors);
        glp_set_row_bnds(problem, row, GLP_UP, 0, 0);
    }
}

static glp_prob *create_problem(const Balls *balls)
{
    int signals = (int)balls->metric->signals, count = (int)balls->count;
    int sums = balls->metric->norm == SKORO_L1 ? count : 0;
    int columns = COLUMN_RADIUS + sums * signals;
    glp_prob *problem = glp_create_prob();
    glp_add_rows(problem, count * 2 * (signals + 1) + sums);
    glp_add_cols(problem, columns);
    glp_set_col_bnds(problem, COLUMN_FRACTION, GLP_DB, 0, 1);
    for (int column = COLUMN_RADIUS; column <= columns; column++)
        glp_set_col_bnds(problem, column, GLP_LO, 0, 0);
    glp_set_obj_coef(problem, COLUMN_RADIUS, 1);
    return problem;
}

/* The floating-point simplex, which is accurate to 1e-7, finds a basis. The rational simplex then
 * finishes from that basis. */
static bool optimise(const LinearProgram *program, Intersection *intersection)
{
    glp_prob *problem = create_problem(program->balls);
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.it_lim = ITERATIONS_PER_ROW * glp_get_num_rows(problem);

    set_rows(program, problem, false);
    bool has_basis = glp_simplex(problem, &settings) == 0;
    set_rows(program, problem, true);
    bool is_solved = has_basis && glp_exact(problem, &settings) == 0;
    if (!is_solved) {
        glp_std_basis(problem);
        is_solved = glp_exact(problem, &settings) == 0;
    }
    is_solved = is_solved && glp_get_status(problem) == GLP_OPT;
    *intersection = (Intersection){
        (double)(glp_get_col_prim(problem, COLUMN_RADIUS) / INTEGER_SCALE * program->size),
        glp_get_col_prim(problem, COLUMN_FRACTION)};
    glp_delete_prob(problem);
    return is_solved;
}

static int discard_text(void *context, const char *text)
{
    (void)context;
    (void)text;
    return 1;
}

static void jump_on_error(void *on_error)
{
    longjmp(*(jmp_buf *)on_error, 1);
}

/* GLPK prints and aborts on an error, unless its hooks discard the text and jump out. */
static bool optimise_guarded(const LinearProgram *program, Intersection *intersection)
{
    /* GLPK has an environment for each thread, which would leak when the thread ends. */
    enum { MADE_NOW, MADE_BEFORE };
    int environment = glp_init_env();
    if (environment != MADE_NOW && environment != MADE_BEFORE)
        return false;
    jmp_buf on_error;
    if (setjmp(on_error) != 0) {
        glp_free_env();
        return false;
    }
    glp_term_hook(discard_text, NULL);
    glp_error_hook(jump_on_error, &on_error);
    bool is_solved = optimise(program, intersection);
    glp_error_hook(NULL, NULL);
    glp_term_hook(NULL, NULL);
    if (environment == MADE_NOW)
        glp_free_env();
    return is_solved;
}

SkoroError program_solve(const Balls *balls, Intersection *intersection)
{
    size_t signals = balls->metric->signals;
    LinearProgram program = {.balls = balls};
    for (size_t centre = 0; centre < balls->count; centre++) {
        for (size_t k = 0; k <= signals; k++) {
            Coordinate coordinate = balls_coordinate(balls, centre, k);
            /* For these, GLPK would return a wrong answer and no error. */
            if (!isfinite(coordinate.offset) || !isfinite(coordinate.slope))
                return SKORO_ERROR_NOT_FINITE;
            program.size =
                fmaxl(program.size, fmaxl(fabsl(coordinate.offset), fabsl(coordinate.slope)));
        }
    }
    if (program.size == 0) {
        *intersection = (Intersection){0, 0};
        return SKORO_OK;
    }

    program.columns = calloc(signals + 2, sizeof *program.columns);
    program.factors = calloc(signals + 2, sizeof *program.factors);
    SkoroError error = SKORO_ERROR_MEMORY;
    if (program.columns && program.factors)
        error = optimise_guarded(&program, intersection) ? SKORO_OK : SKORO_ERROR_SOLVER;
    free(program.columns);
    free(program.factors);
    return error;
}
