#include "library.h"

#include <dlfcn.h>
#include <limits.h>
#include <matio.h>

#include "adapters/base/memory.h"

/* From a matrix with this many elements, the first few slices are read directly from the file. That
 * is slower than loading the whole matrix, but saves memory. */
enum { LARGE_MATRIX = 1 << 22, MAX_DIRECT_SLICES = 8 };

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

/* matio's side of a variable in the outline. */
typedef struct {
    matvar_t *array;
    size_t element; /* the index of a struct in an array of structs */
    size_t direct_reads;
} MatioHandle;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name. */
#define DECLARE(name) __typeof__(name) *name;
static struct {
    MATIO_FUNCTIONS(DECLARE)
} matio;

static mat_t *file;
static MatVariable *variables;
static MatioHandle *handles;
static size_t variable_count;
static Problem first_error; /* matio often continues after an error, with wrong values */

/* matio 1.5.23 passes its log callback a `char *`, and 1.5.28 a `const char *`. The type is taken
 * from the header in use. */
typedef int ConstLogInit(const char *, void (*)(int, const char *));
#define LOG_MESSAGE                                                                                \
    _Generic(&Mat_LogInitFunc, ConstLogInit * : (const char *)0, default : (char *)0)

/* NOLINTNEXTLINE(readability-non-const-parameter): matio fixes the type. */
static void note_error(int level, __typeof__(LOG_MESSAGE) message)
{
    if (level <= MATIO_LOG_LEVEL_WARNING && first_error.text[0] == '\0')
        problem_set(&first_error, "%.*s", (int)strcspn(message, "\n"), message);
}

static bool check_matio(bool call_succeeded, Problem *problem)
{
    return (call_succeeded && first_error.text[0] == '\0') ||
           FAIL(problem, "%s",
                first_error.text[0] != '\0' ? first_error.text : "it gives no reason");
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
    matio.Mat_LogInitFunc("skoro", note_error);
    return true;
}

static MatVariableKind kind_of(const matvar_t *array, size_t size)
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
    /* In version 7.3, matio also reports a class that it does not know as empty. */
    case MAT_C_EMPTY:
        return size == 0 ? VARIABLE_NUMBERS : VARIABLE_OBJECT;
    default:
        return VARIABLE_OBJECT;
    }
}

static MatVariable *add_variable(matvar_t *array, const char *name)
{
    handles[variable_count].array = array;
    MatVariable *variable = &variables[variable_count++];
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

static void add_parts(size_t index)
{
    MatVariable *whole = &variables[index];
    MatioHandle handle = handles[index];
    size_t count = whole->kind == VARIABLE_STRUCT ? matio.Mat_VarGetNumberOfFields(handle.array)
                   : whole->kind == VARIABLE_LIST ? variable_size(whole)
                                                  : 0;
    if (count > MAX_VARIABLES - variable_count) {
        whole->kind = VARIABLE_TOO_LARGE;
        return;
    }
    whole->parts_offset = variable_count - index;
    whole->part_count = count;
    for (size_t k = 0; k < count; k++) {
        if (whole->kind == VARIABLE_STRUCT) {
            add_variable(matio.Mat_VarGetStructFieldByIndex(handle.array, k, handle.element),
                         matio.Mat_VarGetStructFieldnames(handle.array)[k]);
        } else if (handle.array->class_type == MAT_C_CELL) {
            add_variable(matio.Mat_VarGetCell(handle.array, (int)k), NULL);
        } else {
            handles[variable_count] = (MatioHandle){handle.array, k, 0};
            variables[variable_count++].kind = VARIABLE_STRUCT;
        }
    }
}

const MatVariable *library_open(const char *path, size_t *count, Problem *problem)
{
    variables = allocate(MAX_VARIABLES, sizeof *variables);
    handles = allocate(MAX_VARIABLES, sizeof *handles);
    variables[variable_count++] = (MatVariable){.kind = VARIABLE_STRUCT, .parts_offset = 1};
    file = matio.Mat_Open(path, MAT_ACC_RDONLY);
    for (matvar_t *array; file && (array = matio.Mat_VarReadNextInfo(file));) {
        if (variable_count == MAX_VARIABLES) {
            problem_set(problem, "it has over %d variables", MAX_VARIABLES);
            return NULL;
        }
        /* matio gives no name to objects, or to the block that stores their properties. */
        if (array->name && array->name[0] != '\0')
            add_variable(array, array->name);
    }
    variables[0].part_count = variable_count - 1;
    for (size_t index = 1; index < variable_count; index++)
        add_parts(index);
    *count = variable_count;
    return check_matio(file != NULL, problem) ? variables : NULL;
}

static double number_at(const void *data, enum matio_classes class, size_t index)
{
    switch (class) {
    case MAT_C_DOUBLE:
        return ((const double *)data)[index];
    case MAT_C_SINGLE:
        return ((const float *)data)[index];
    case MAT_C_INT8:
        return ((const int8_t *)data)[index];
    case MAT_C_UINT8:
        return ((const uint8_t *)data)[index];
    case MAT_C_INT16:
        return ((const int16_t *)data)[index];
    case MAT_C_UINT16:
        return ((const uint16_t *)data)[index];
    case MAT_C_INT32:
        return ((const int32_t *)data)[index];
    case MAT_C_UINT32:
        return ((const uint32_t *)data)[index];
    case MAT_C_INT64:
        return (double)((const int64_t *)data)[index];
    default:
        return (double)((const uint64_t *)data)[index];
    }
}

static bool load_whole(matvar_t *array, Problem *problem)
{
    return array->data ||
           check_matio(matio.Mat_VarReadDataAll(file, array) == 0 && array->data, problem);
}

bool library_read_numbers(MatSlice slice, Buffer *numbers, Problem *problem)
{
    MatioHandle *handle = &handles[slice.array - variables];
    matvar_t *array = handle->array;
    size_t size = variable_size(slice.array);
    bool is_direct = !array->data && size >= LARGE_MATRIX && size <= INT_MAX &&
                     slice.array->pages == 1 && slice.count <= size / MAX_DIRECT_SLICES &&
                     slice.stride > 0 && handle->direct_reads++ < MAX_DIRECT_SLICES;
    void *direct = is_direct ? allocate(slice.count, sizeof(double)) : NULL;
    bool is_read =
        is_direct
            ? check_matio(matio.Mat_VarReadDataLinear(file, array, direct, (int)slice.first,
                                                      (int)slice.stride, (int)slice.count) == 0,
                          problem)
            : load_whole(array, problem) &&
                  check_matio(array->nbytes / matio.Mat_SizeOfClass((int)array->class_type) >= size,
                              problem);
    if (is_read)
        buffer_reserve(numbers, slice.count * sizeof(double));
    for (size_t k = 0; is_read && k < slice.count; k++) {
        double number =
            is_direct ? number_at(direct, array->class_type, k)
                      : number_at(array->data, array->class_type, slice.first + k * slice.stride);
        buffer_add(numbers, &number, sizeof number);
    }
    free(direct);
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

bool library_read_text(const MatVariable *text, bool by_columns, Buffer *lines, Problem *problem)
{
    matvar_t *array = handles[text - variables].array;
    if (variable_size(text) == 0)
        return true;
    if (!load_whole(array, problem))
        return false;
    bool is_wide = array->data_size == 2;
    size_t stored = array->nbytes / (is_wide ? 2 : 1);
    size_t count = by_columns ? text->columns : text->rows;
    /* A line that is stored as UTF-8 may have more bytes than characters. */
    size_t length = count == 1 ? stored : by_columns ? text->rows : text->columns;
    if (!check_matio(count * length <= stored, problem))
        return false;
    for (size_t line = 0; line < count; line++) {
        for (size_t k = 0; k < length; k++) {
            size_t index = by_columns ? line * length + k : k * count + line;
            uint16_t code =
                (uint16_t)number_at(array->data, is_wide ? MAT_C_UINT16 : MAT_C_UINT8, index);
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
