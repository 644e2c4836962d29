#include "formula.h"

#include <math.h>
#include <muParserDLL.h>

#include "memory.h"

struct Formula {
    muParserHandle_t parser;
    double x;
};

Formula *formula_create(const char *text, Problem *problem)
{
    static const char *const SPELLINGS[] = {"X", "x", "X1", "x1"};
    Formula *formula = allocate(1, sizeof *formula);
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    for (size_t k = 0; k < COUNT_OF(SPELLINGS); k++)
        mupDefineVar(formula->parser, SPELLINGS[k], &formula->x);
    mupDefineFun2(formula->parser, "pow", pow, 1);
    mupSetExpr(formula->parser, text);
    /* It parses only once it is asked for a value. */
    mupEval(formula->parser);
    if (!mupError(formula->parser))
        return formula;
    problem_set(problem, "%s", mupGetErrorMsg(formula->parser));
    formula_destroy(formula);
    return NULL;
}

void formula_destroy(Formula *formula)
{
    if (formula)
        mupRelease(formula->parser);
    free(formula);
}

double formula_at(Formula *formula, double x)
{
    formula->x = x;
    return mupEval(formula->parser);
}
