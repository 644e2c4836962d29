#include "assumed_time.h"

/* Returns the longest time tolerance of any check. */
static double longest_lag(const CheckList *checks)
{
    double longest = 0;
    for (size_t k = 0; k < checks->count; k++)
        longest = fmax(longest, check_config_max_lag(&checks->items[k]));
    return longest;
}

/* Steps of 1 are common in seconds. Longer ones are as common in milliseconds. */
static bool is_far_longer(double step, double seconds)
{
    return seconds > 0 && step >= seconds * (step > 1 ? 200 : 2000);
}

void assumed_time_warn(const FilePair *files, bool has_tolerances)
{
    double lag = has_tolerances ? longest_lag(&files->config->checks) : 0;
    for (size_t side = 0; side < 2; side++) {
        const Contents *contents = file_pair_contents(files, side);
        double step = contents->is_time_unit_assumed ? contents->time_step : 0,
               other_step = file_pair_contents(files, !side)->time_step;
        Problem why;
        if (is_far_longer(step, lag))
            problem_set(&why, "%.0f times the time tolerance", step / lag);
        else if (other_step > 0 && step >= 900 * other_step)
            problem_set(&why, "%.0f times as far as the other file's", step / other_step);
        else
            continue;
        problem_set(&why,
                    "\"%s\" states no unit, and in seconds its rows are %s apart, which is %s; "
                    "give --time-unit if that is wrong",
                    contents->time_column, duration_rough_text(step).text, why.text);
        recording_warn(files->recordings[side], why.text);
    }
}
