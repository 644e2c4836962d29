#include "library.h"

#include <dlfcn.h>
#include <limits.h>
#include <matio.h>

#include "adapters/base/memory.h"

/* Of a matrix this large, the first few slices are read alone, which is slower but saves memory. */
enum { LARGE_MATRIX = 1 << 22, MAX_LONE_SLICES = 8 };

#define MATIO_FUNCTIONS(X)                                                                         \
    X(Mat_LogInitFunc)                                                                             \
    X(Mat_Open)                                                                                    \
    X(Mat_VarReadNextInfo)                                                                         \
    X(Mat_VarGetNumberOfFields)                                                                    \
    X(Mat_VarGetStructFieldnames)                                                                  \
    X(Mat_VarGetStructFieldByIndex)                                                                \
    X(Mat_VarGetCell)                                                                              \
    X(Mat_VarReadDataAll)                                                                          \
    X(Mat_VarReadDataLinear)                                                                       \
    X(Mat_SizeOfClass)

/* What matio knows of a variable. */
typedef struct {
    matvar_t *array;
    size_t element; /* for one struct of an array of them */
    size_t slices;
} Origin;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name. */
#define DECLARE(name) __typeof__(name) *name;
static struct {
    MATIO_FUNCTIONS(DECLARE)
} matio;

static mat_t *file;
static Variable *variables;
static Origin *origins;
static size_t variable_count;
static Problem complaint; /* matio's first; it often goes on after one, with wrong values */

/* matio 1.5.23 passes its log callback a `char *`, and 1.5.28 a `const char *`. The type is taken
 * from the header in use. */
typedef int ConstLogInit(const char *, void (*)(int, const char *));
#define LOG_MESSAGE                                                                                \
    _Generic(&Mat_LogInitFunc, ConstLogInit * : (const char *)0, default : (char *)0)

/* NOLINTNEXTLINE(readability-non-const-parameter): matio fixes the type. */
static void note_complaint(int level, __typeof__(LOG_MESSAGE) message)
{
    if (level <= MATIO_LOG_LEVEL_WARNING && complaint.text[0] == '\0')
        problem_set(&complaint, "%.*s", (int)strcspn(message, "\n"), message);
}

static bool went_well(bool seems_so, Problem *problem)
{
    return (seems_so && complaint.text[0] == '\0') ||
           FAIL(problem, "%s", complaint.text[0] != '\0' ? complaint.text : "it gives no reason");
}

static bool find_function(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

bool library_load(Problem *problem)
{
    void *library = dlopen(MATIO_SONAME, RTLD_LAZY);
#define AND_FIND(name) &&find_function(library, #name, &matio.name)
    if (!(library MATIO_FUNCTIONS(AND_FIND)))
        return FAIL(problem, "%s", dlerror());
    matio.Mat_LogInitFunc("skoro", note_complaint);
    return true;
}

static VariableKind kind_of(const matvar_t *array, size_t size)
{
    if (array->class_type >= MAT_C_DOUBLE && array->class_type <= MAT_C_UINT64)
        return array->isComplex ? VARIABLE_COMPLEX : VARIABLE_NUMBERS;
    switch (array->class_type) {
    case MAT_C_CHAR:
        return VARIABLE_TEXT;
    case MAT_C_STRUCT:
        return size == 1 ? VARIABLE_STRUCT : VARIABLE_LIST;
    case MAT_C_CELL:
        return VARIABLE_LIST;
    case MAT_C_SPARSE:
        return VARIABLE_SPARSE;
    /* In version 7.3 that is also what matio makes of a class that it does not know. */
    case MAT_C_EMPTY:
        return size == 0 ? VARIABLE_NUMBERS : VARIABLE_OBJECT;
    default:
        return VARIABLE_OBJECT;
    }
}

static Variable *add_variable(matvar_t *array, const char *name)
{
    origins[variable_count].array = array;
    Variable *variable = &variables[variable_count++];
    snprintf(variable->name, sizeof variable->name, "%s", name ? name : "");
    if (!array)
        return variable;
    size_t sizes[3] = {array->dims != NULL, 1, 1}, size = sizes[0];
    bool overflows = false;
    for (int k = 0; array->dims && k < array->rank; k++) {
        sizes[k < 2 ? k : 2] *= array->dims[k];
        overflows |= __builtin_mul_overflow(size, array->dims[k], &size);
    }
    variable->kind = overflows ? VARIABLE_TOO_LARGE : kind_of(array, size);
    variable->rows = sizes[0];
    variable->columns = sizes[1];
    variable->pages = sizes[2];
    return variable;
}

static void add_parts(size_t place)
{
    Variable *whole = &variables[place];
    Origin origin = origins[place];
    size_t count = whole->kind == VARIABLE_STRUCT ? matio.Mat_VarGetNumberOfFields(origin.array)
                   : whole->kind == VARIABLE_LIST ? variable_size(whole)
                                                  : 0;
    if (count > MAX_VARIABLES - variable_count) {
        whole->kind = VARIABLE_TOO_LARGE;
        return;
    }
    whole->to_parts = variable_count - place;
    whole->part_count = count;
    for (size_t k = 0; k < count; k++) {
        if (whole->kind == VARIABLE_STRUCT) {
            add_variable(matio.Mat_VarGetStructFieldByIndex(origin.array, k, origin.element),
                         matio.Mat_VarGetStructFieldnames(origin.array)[k]);
        } else if (origin.array->class_type == MAT_C_CELL) {
            add_variable(matio.Mat_VarGetCell(origin.array, (int)k), NULL);
        } else {
            origins[variable_count] = (Origin){origin.array, k, 0};
            variables[variable_count++].kind = VARIABLE_STRUCT;
        }
    }
}

const Variable *library_open(const char *path, size_t *count, Problem *problem)
{
    variables = allocate(MAX_VARIABLES, sizeof *variables);
    origins = allocate(MAX_VARIABLES, sizeof *origins);
    variables[variable_count++] = (Variable){.kind = VARIABLE_STRUCT, .to_parts = 1};
    file = matio.Mat_Open(path, MAT_ACC_RDONLY);
    for (matvar_t *array; file && (array = matio.Mat_VarReadNextInfo(file));) {
        if (variable_count == MAX_VARIABLES) {
            problem_set(problem, "it has over %d variables", MAX_VARIABLES);
            return NULL;
        }
        /* Objects have no name here, nor has the store of their properties. */
        if (array->name && array->name[0] != '\0')
            add_variable(array, array->name);
    }
    variables[0].part_count = variable_count - 1;
    for (size_t place = 1; place < variable_count; place++)
        add_parts(place);
    *count = variable_count;
    return went_well(file != NULL, problem) ? variables : NULL;
}

static double number_at(const void *data, enum matio_classes class, size_t place)
{
    switch (class) {
    case MAT_C_DOUBLE:
        return ((const double *)data)[place];
    case MAT_C_SINGLE:
        return ((const float *)data)[place];
    case MAT_C_INT8:
        return ((const int8_t *)data)[place];
    case MAT_C_UINT8:
        return ((const uint8_t *)data)[place];
    case MAT_C_INT16:
        return ((const int16_t *)data)[place];
    case MAT_C_UINT16:
        return ((const uint16_t *)data)[place];
    case MAT_C_INT32:
        return ((const int32_t *)data)[place];
    case MAT_C_UINT32:
        return ((const uint32_t *)data)[place];
    case MAT_C_INT64:
        return (double)((const int64_t *)data)[place];
    default:
        return (double)((const uint64_t *)data)[place];
    }
}

static bool load_whole(matvar_t *array, Problem *problem)
{
    return array->data ||
           went_well(matio.Mat_VarReadDataAll(file, array) == 0 && array->data, problem);
}

bool library_read_numbers(Slice slice, Buffer *numbers, Problem *problem)
{
    Origin *origin = &origins[slice.array - variables];
    matvar_t *array = origin->array;
    size_t size = variable_size(slice.array);
    bool is_alone = !array->data && size >= LARGE_MATRIX && size <= INT_MAX &&
                    slice.array->pages == 1 && slice.count <= size / MAX_LONE_SLICES &&
                    slice.stride > 0 && origin->slices++ < MAX_LONE_SLICES;
    void *alone = is_alone ? allocate(slice.count, sizeof(double)) : NULL;
    bool is_read =
        is_alone
            ? went_well(matio.Mat_VarReadDataLinear(file, array, alone, (int)slice.first,
                                                    (int)slice.stride, (int)slice.count) == 0,
                        problem)
            : load_whole(array, problem) &&
                  went_well(array->nbytes / matio.Mat_SizeOfClass((int)array->class_type) >= size,
                            problem);
    if (is_read)
        buffer_reserve(numbers, slice.count * sizeof(double));
    for (size_t k = 0; is_read && k < slice.count; k++) {
        double number =
            is_alone ? number_at(alone, array->class_type, k)
                     : number_at(array->data, array->class_type, slice.first + k * slice.stride);
        buffer_add(numbers, &number, sizeof number);
    }
    free(alone);
    return is_read;
}

static void add_as_utf8(Buffer *text, uint16_t code)
{
    if (code < 0x80)
        buffer_print(text, "%c", code);
    else if (code < 0x800)
        buffer_print(text, "%c%c", 0xC0 | code >> 6, 0x80 | (code & 0x3F));
    else
        buffer_print(text, "%c%c%c", 0xE0 | code >> 12, 0x80 | (code >> 6 & 0x3F),
                     0x80 | (code & 0x3F));
}

bool library_read_text(const Variable *text, bool by_columns, Buffer *lines, Problem *problem)
{
    matvar_t *array = origins[text - variables].array;
    if (variable_size(text) == 0)
        return true;
    if (!load_whole(array, problem))
        return false;
    bool is_wide = array->data_size == 2;
    size_t stored = array->nbytes / (is_wide ? 2 : 1);
    size_t count = by_columns ? text->columns : text->rows;
    /* As UTF-8, a line has more bytes than characters. */
    size_t length = count == 1 ? stored : by_columns ? text->rows : text->columns;
    if (!went_well(count * length <= stored, problem))
        return false;
    for (size_t line = 0; line < count; line++) {
        for (size_t k = 0; k < length; k++) {
            size_t place = by_columns ? line * length + k : k * count + line;
            uint16_t code =
                (uint16_t)number_at(array->data, is_wide ? MAT_C_UINT16 : MAT_C_UINT8, place);
            if (code == 0)
                break;
            if (is_wide)
                add_as_utf8(lines, code);
            else
                buffer_add(lines, &(uint8_t){(uint8_t)code}, 1);
        }
        buffer_add(lines, "", 1);
    }
    return true;
}
