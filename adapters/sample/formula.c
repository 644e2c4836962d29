#include "formula.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <muParserDLL.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "literal.h"
#include "state_value.h"

/* muparser quotes the rest of a bad expression into a buffer of 2048 bytes, and our rewriting can
 * make a formula three times as long. */
enum { MAX_FORMULA_LENGTH = 600 };

/* The codes of states are far above any measurement, and a double holds each exactly. */
static const double FIRST_CODE = 0x1p1000, CODE_STEP = 0x1p980;

struct Formula {
    muParserHandle_t parser;
    Names inputs;
    Names quoted;      /* the names in backticks, which the parser sees as @0, @1 and so on */
    double *arguments; /* one for each input; the parser points into it, so it never moves */
    bool has_text;
};

double formula_state_code(double state)
{
    return FIRST_CODE + CODE_STEP * (double)(bits_of(state) - STATE_BITS);
}

/* muparser's callback for a quoted text. A stream reads a number in quotes as that number, so a
 * formula does too. */
static int read_quoted_text(const char *rest, int *position, double *value)
{
    const char *end = *rest == '"' || *rest == '\'' ? strchr(rest + 1, *rest) : NULL;
    if (!end)
        return 0;
    Text text = {rest + 1, (size_t)(end - rest - 1)};
    if (!number_parse(text, value) && !literal_parse(text, value)) {
        if (!state_intern(text, value))
            return 0;
        *value = formula_state_code(*value);
    }
    *position += (int)text.size + 2;
    return 1;
}

/* muparser's callback for an integer such as 0x1F or 0b101. */
static int read_hex_or_binary(const char *rest, int *position, double *value)
{
    Text word = {rest, 0};
    while (*rest == '0' && isalnum((unsigned char)rest[word.size]))
        word.size++;
    if (!literal_parse(word, value))
        return 0;
    *position += (int)word.size;
    return 1;
}

/* muparser's callback for a name that it has not seen. Returns where that input's value will be. */
static double *add_input(const char *name, void *context)
{
    Formula *formula = context;
    size_t quoted = *name == '@' ? strtoul(name + 1, NULL, 10) : NO_NAME;
    name = quoted < formula->quoted.count ? formula->quoted.items[quoted] : name;
    return &formula->arguments[names_add(&formula->inputs, text_of(name))];
}

static bool are_whole(double a, double b)
{
    return a == rint(a) && b == rint(b) && fmax(fabs(a), fabs(b)) <= 0x1p53;
}

static double bitwise_and(double a, double b)
{
    return are_whole(a, b) ? (double)((int64_t)a & (int64_t)b) : NAN;
}

static double bitwise_or(double a, double b)
{
    return are_whole(a, b) ? (double)((int64_t)a | (int64_t)b) : NAN;
}

static double bit_of(double word, double index)
{
    double bit = bitwise_and(word, exp2(index));
    return isnan(bit) ? NAN : (double)(bit != 0);
}

static double logical_not(double unused, double value)
{
    (void)unused;
    return isnan(value) ? NAN : (double)(value == 0);
}

/* Gives `%` the precedence of `*`. That differs between versions of muparser and its C interface
 * does not expose it, so it is found by trial. */
static void define_remainder(muParserHandle_t parser)
{
    enum { MIN_PRECEDENCE = 6, MAX_PRECEDENCE = 9 };
    for (int precedence = MIN_PRECEDENCE; precedence <= MAX_PRECEDENCE; precedence++) {
        mupDefineOprt(parser, "%", fmod, precedence, muOPRT_ASCT_LEFT, 1);
        mupSetExpr(parser, "7 % 4 * 2");
        if (mupEval(parser) == 6)
            return;
    }
}

static void define_operators(muParserHandle_t parser)
{
    /* muparser has only one level of precedence between && and ==, which & and | must share. Making
     * & right-associative still binds it before |. */
    enum { BITWISE = 3, HIGHEST = 20 };
    mupDefineOprtChars(parser, "%&|~");
    mupDefineOprt(parser, "&", bitwise_and, BITWISE, muOPRT_ASCT_RIGHT, 1);
    mupDefineOprt(parser, "|", bitwise_or, BITWISE, muOPRT_ASCT_LEFT, 1);
    /* A prefix operator from the C interface binds last, so that !a && b would be !(a && b).
     * Therefore !a is rewritten as 0~a, with a binary operator. */
    mupDefineOprt(parser, "~", logical_not, HIGHEST, muOPRT_ASCT_RIGHT, 1);
    define_remainder(parser);
}

static void define_names(muParserHandle_t parser)
{
    static const struct {
        const char *name;
        muFun1_t unary;
        muFun2_t binary;
    } FUNCTIONS[] = {{"floor", floor, NULL}, {"ceil", ceil, NULL}, {"round", round, NULL},
                     {"trunc", trunc, NULL}, {"fabs", fabs, NULL}, {"pow", NULL, pow},
                     {"hypot", NULL, hypot}, {"fmod", NULL, fmod}, {"fmin", NULL, fmin},
                     {"fmax", NULL, fmax},   {"bit", NULL, bit_of}};
    for (size_t k = 0; k < COUNT_OF(FUNCTIONS); k++) {
        if (FUNCTIONS[k].unary)
            mupDefineFun1(parser, FUNCTIONS[k].name, FUNCTIONS[k].unary, 1);
        else
            mupDefineFun2(parser, FUNCTIONS[k].name, FUNCTIONS[k].binary, 1);
    }
    mupDefineConst(parser, "pi", M_PI);
    mupDefineConst(parser, "true", 1);
    mupDefineConst(parser, "false", 0);
    mupAddValIdent(parser, read_quoted_text);
    mupAddValIdent(parser, read_hex_or_binary);

    char letters[UCHAR_MAX + 1] = "_.[]@";
    for (int letter = 1, count = (int)strlen(letters); letter <= UCHAR_MAX; letter++) {
        if (letter > SCHAR_MAX || isalnum(letter))
            letters[count++] = (char)letter;
    }
    mupDefineNameChars(parser, letters);
}

/* A formula after it was rewritten for muparser. */
typedef struct {
    Buffer text;
    size_t
        positions[3 * MAX_FORMULA_LENGTH]; /* for each byte, its position in the original, from 1 */
} RewrittenFormula;

static const char *rewrite_valid_token(Formula *formula, const char *at, const char *end,
                                       Buffer *text)
{
    size_t size = (size_t)(end - at) + 1;
    if (*at == '`')
        buffer_print(text, "@%zu ", names_add(&formula->quoted, (Text){at + 1, size - 2}));
    else if (*at == '!' && size == 1)
        buffer_add_text(text, " 0~");
    else
        buffer_add(text, at, size);
    return end;
}

/* Rewrites the character, comparison or quoted text at `at`, and returns its last byte. Returns
 * null for mistakes that muparser would misread or explain badly. */
static const char *rewrite_token(Formula *formula, const char *at, Buffer *text, Problem *problem)
{
    const char *end = strchr("\"'`", *at) ? strchr(at + 1, *at) : at;
    bool compares = strchr("=!<>", *at) && at[1] == '=';
    if (!end || end == at + 1)
        problem_set(problem, "a quote is empty, or never closed");
    else if (*at == '=' && !compares)
        problem_set(problem, "write == to compare");
    else if (*at == '~' || (strchr("<>", *at) && at[1] == *at))
        problem_set(problem, "there is no ~ or shift; use bit(x, n), or / 2^n");
    else
        return rewrite_valid_token(formula, at, end + compares, text);
    return NULL;
}

static bool rewrite(Formula *formula, const char *text, RewrittenFormula *rewritten,
                    Problem *problem)
{
    for (const char *at = text; *at != '\0'; at++) {
        size_t character = (size_t)(at - text) + 1, done = rewritten->text.size;
        formula->has_text |= *at == '"' || *at == '\'';
        if (!(at = rewrite_token(formula, at, &rewritten->text, problem)))
            return FAIL(problem, "at character %zu: %s", character, problem->text);
        while (done < rewritten->text.size)
            rewritten->positions[done++] = character;
    }
    return true;
}

static bool explain_error(const Formula *formula, const RewrittenFormula *rewritten,
                          Problem *problem)
{
    muParserHandle_t parser = formula->parser;
    /* muparser returns the token and the message in one buffer, so the token is used first. */
    bool is_call = strcmp(mupGetErrorToken(parser), "(") == 0;
    const Names *inputs = &formula->inputs;
    /* The position in muparser's message refers to the rewritten text, so it is cut off. */
    const char *message = mupGetErrorMsg(parser),
               *position_text = strstr(message, " found at position");
    position_text = position_text ? position_text : strstr(message, " at position");
    if (inputs->count > 0 && is_call)
        problem_set(problem, "there is no function \"%s\"", inputs->items[inputs->count - 1]);
    else
        problem_set(problem, "%c%.*s", tolower((unsigned char)*message),
                    (int)(position_text ? position_text - message : (ptrdiff_t)strlen(message)) - 1,
                    message + 1);
    size_t position = (size_t)mupGetErrorPos(parser);
    if (position < rewritten->text.size)
        return FAIL(problem, "near character %zu: %s", rewritten->positions[position],
                    problem->text);
    return FAIL(problem, "at its end: %s", problem->text);
}

static bool parse(Formula *formula, const RewrittenFormula *rewritten, Problem *problem)
{
    define_operators(formula->parser);
    define_names(formula->parser);
    mupSetVarFactory(formula->parser, add_input, formula);
    mupSetExpr(formula->parser, buffer_text(&rewritten->text));
    if (mupError(formula->parser))
        return explain_error(formula, rewritten, problem);
    /* muparser parses the expression only when it is first evaluated. */
    int results = 0;
    mupEvalMulti(formula->parser, &results);
    if (mupError(formula->parser))
        return explain_error(formula, rewritten, problem);
    return results == 1 ||
           FAIL(problem, "at a comma: it is outside a function; write decimals with a point");
}

Formula *formula_create(const char *text, Problem *problem)
{
    if (strlen(text) > MAX_FORMULA_LENGTH) {
        problem_set(problem, "it is over the limit of %d bytes; split it", MAX_FORMULA_LENGTH);
        return NULL;
    }
    Formula *formula = allocate(1, sizeof *formula);
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    formula->arguments = allocate(strlen(text) + 1, sizeof *formula->arguments);
    RewrittenFormula rewritten = {0};
    bool is_parsed =
        rewrite(formula, text, &rewritten, problem) && parse(formula, &rewritten, problem);
    buffer_free(&rewritten.text);
    if (is_parsed)
        return formula;
    formula_destroy(formula);
    return NULL;
}

void formula_destroy(Formula *formula)
{
    if (!formula)
        return;
    mupRelease(formula->parser);
    names_free(&formula->inputs);
    names_free(&formula->quoted);
    free(formula->arguments);
    free(formula);
}

const Names *formula_inputs(const Formula *formula)
{
    return &formula->inputs;
}

bool formula_has_text(const Formula *formula)
{
    return formula->has_text;
}

double formula_value(Formula *formula, const double *values, const size_t *columns)
{
    for (size_t k = 0; k < formula->inputs.count; k++) {
        formula->arguments[k] = values[columns ? columns[k] : 0];
        /* A comparison in the formula would turn the NaN into an ordinary false. */
        if (isnan(formula->arguments[k]))
            return NAN;
    }
    double value = mupEval(formula->parser);
    return formula->has_text && fabs(value) >= sqrt(FIRST_CODE) ? NAN : value;
}
