#include "csv_writer.h"

#include <math.h>

#include "adapters/sample/sample.h"
#include "adapters/sample/unusable_value.h"

static void add_text_cell(Buffer *file, const char *text)
{
    bool is_formula = text[0] != '\0' && strchr("=+-@", text[0]);
    bool is_quoted = is_formula || strpbrk(text, ",;|\" ");
    buffer_print(file, ",%s%s", is_quoted ? "\"" : "", is_formula ? " " : "");
    buffer_add_escaped(file, text, "\"", (const char *const[]){"\"\""});
    buffer_add_text(file, is_quoted ? "\"" : "");
}

void csv_add_header(Buffer *file, const char *first, const Names *names)
{
    buffer_add_text(file, first);
    for (size_t k = 0; k < names->count; k++) {
        add_text_cell(file, names->items[k]);
        /* A signal with the time's name would be read back as a second time column. */
        buffer_add_text(file, strcmp(names->items[k], first) == 0 ? "#2" : "");
    }
    buffer_add_text(file, "\n");
}

void csv_add_time(Buffer *file, double epoch, double time)
{
    if (epoch <= 0 || epoch + time < 0) {
        buffer_add_text(file, number_text(epoch + time).text);
        return;
    }
    double nanoseconds = rint((time - floor(time)) * 1e9), carry = floor(nanoseconds / 1e9);
    buffer_print(file, "%.0f.%09ld", epoch + floor(time) + carry, lrint(nanoseconds - carry * 1e9));
}

void csv_add_row(Buffer *file, double epoch, double time, const double *values, size_t count)
{
    csv_add_time(file, epoch, time);
    for (size_t k = 0; k < count; k++) {
        if (is_state(values[k])) {
            add_text_cell(file, state_name(values[k]));
            continue;
        }
        buffer_add_text(file, ",");
        if (!is_absent(values[k]))
            buffer_add_text(file, number_text(overload_as_number(values[k])).text);
    }
    buffer_add_text(file, "\n");
}
