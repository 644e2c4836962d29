/* Fuzzes formulas. A formula must be refused with a reason, or else give NaN when its inputs are
 * NaN, and be discrete when they are discrete. */
#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/sample/formula.h"
#include "fuzzing.h"

static double value_with(Formula *formula, double input)
{
    size_t *columns = allocate(formula_inputs(formula)->count + 1, sizeof *columns);
    double value = formula_value(formula, &input, columns);
    free(columns);
    return value;
}

static void analyse(const Formula *formula)
{
    size_t *columns = allocate(formula_inputs(formula)->count + 1, sizeof *columns);
    bool is_code = false;
    formula_mark_codes(formula, false, &is_code, columns);
    require(formula_is_discrete(formula, &(bool){true}, columns));
    free(columns);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = text_copy((Text){(const char *)data, size});
    Problem problem = {0};
    Formula *formula = formula_create(text, &problem);
    require(formula || problem.text[0] != '\0');
    if (formula) {
        analyse(formula);
        value_with(formula, 3);
        require(formula_inputs(formula)->count == 0 || isnan(value_with(formula, NAN)));
    }
    formula_destroy(formula);
    free(text);
    return 0;
}
