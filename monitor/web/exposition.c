#include "exposition.h"

#include <math.h>
#include <string.h>

#include "adapters/base/number.h"

MetricFamily metric_begin_family(Buffer *text, const char *name, const char *help)
{
    const char *suffix = strrchr(name, '_');
    bool is_counter = suffix && strcmp(suffix, "_total") == 0;
    buffer_print(text, "# HELP skoro_%s %s\n# TYPE skoro_%s %s\n", name, help, name,
                 is_counter ? "counter" : "gauge");
    return (MetricFamily){text, name};
}

void metric_add_sample(MetricFamily family, const char *const *labels, double value)
{
    buffer_print(family.text, "skoro_%s", family.name);
    const char *opening = "{";
    for (; labels && *labels; labels += 2) {
        if (!labels[1])
            continue;
        buffer_print(family.text, "%s%s=\"", opening, labels[0]);
        buffer_add_escaped(family.text, labels[1], "\\\"\n",
                           (const char *const[]){"\\\\", "\\\"", "\\n"});
        buffer_add_text(family.text, "\"");
        opening = ",";
    }
    buffer_print(family.text, "%s %s\n", *opening == ',' ? "}" : "",
                 isnan(value) ? "NaN" : number_text(value).text);
}
