/* Rounds the numbers of a view. Digits that a plot cannot show would only make the page larger. */
#ifndef SKORO_WEB_PLOT_NUMBER_H
#define SKORO_WEB_PLOT_NUMBER_H

#include <math.h>

#include "adapters/base/json.h"
#include "adapters/base/number.h"

/* Returns the number rounded to about `resolution`, or a JSON null if it is not finite. */
static inline json_t *plot_number(double number, double resolution)
{
    double digits = ceil(log10(fabs(number) / resolution));
    if (!(digits > 0))
        return json_number_or_null(resolution > 0 || isnan(number) ? 0 * number : number);
    return json_number_or_null(number_rounded(number, (int)fmin(digits, DBL_DIG)));
}

#endif
