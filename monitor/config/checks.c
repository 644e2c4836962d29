#include "checks.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "values.h"

enum { TOLERANCES_IN_HORIZON = 100, TOLERANCES_TO_CLEAR = 10, SAMPLES_TO_CLEAR = 10 };

static const double MIN_HORIZON = 10;

/* One entry of a check's `signals`. */
typedef struct {
    SkoroSignal signal;
    double fraction;
    SignalTraits traits;
} SignalEntry;

static bool read_tolerance(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                           void *field)
{
    (void)key;
    SignalEntry *tolerance = field;
    bool is_percent = percent_parse(text_of(node->text), &tolerance->fraction);
    double *number = is_percent ? &tolerance->fraction : &tolerance->signal.tolerance;
    if (!is_percent && !number_parse(text_of(node->text), number))
        return reader_expect(reader, node, "a tolerance such as 0.5");
    if (*number == 0)
        return reader_expect(reader, node, "above 0 (for a mode or a gear, 0.5 means \"equal\")");
    if (*number < ABOVE_ZERO || *number > 1e300)
        return reader_expect(reader, node, "above 0, from 1e-300 to 1e300");
    return !is_percent || reader->use == CONFIG_FILES ||
           reader_expect(
               reader, node,
               "absolute, as a live stream has no known range (for a percentage of the value, "
               "write {tolerance: 0.1, relative: 1%})");
}

static json_t *write_tolerance(const ConfigKey *key, const void *field)
{
    (void)key;
    const SignalEntry *tolerance = field;
    return tolerance->fraction > 0 ? json_sprintf("%.15g%%", 100 * tolerance->fraction)
                                   : json_real(tolerance->signal.tolerance);
}

static bool read_relative(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                          void *field)
{
    (void)key;
    double *fraction = field;
    bool is_read =
        percent_parse(text_of(node->text), fraction) || number_parse(text_of(node->text), fraction);
    return (is_read && *fraction >= 0 && *fraction < 1) ||
           reader_expect(reader, node, "a percentage below 100%, such as 1%");
}

static json_t *write_relative(const ConfigKey *key, const void *field)
{
    (void)key;
    double fraction = *(const double *)field;
    return fraction > 0 ? json_sprintf("%.15g%%", 100 * fraction) : NULL;
}

static const ConfigKey SIGNAL_KEYS[] = {
    {"tolerance", &(ValueType){read_tolerance, write_tolerance}, .offset = 0},
    {"relative", &(ValueType){read_relative, write_relative},
     .offset = offsetof(SignalEntry, signal.relative)},
    {"wrap", &AS_NUMBER, offsetof(SignalEntry, signal.wrap), .min = ABOVE_ZERO},
    {"on_change", &AS_FLAG, .offset = offsetof(SignalEntry, traits.on_change)},
    {"state", &AS_FLAG, .offset = offsetof(SignalEntry, traits.is_state)},
    {"smooth", &AS_DURATION, offsetof(SignalEntry, traits.smooth), .max = 1e15},
    {0},
};

static bool read_signal(const ConfigReader *reader, const YamlNode *node, SignalEntry *tolerance)
{
    if (strlen(node->key) > MAX_NAME_LENGTH)
        return REFUSE(reader, node, "a signal's name is limited to %d bytes; shorten it",
                      MAX_NAME_LENGTH);
    if (node->kind != NODE_MAP)
        return read_tolerance(reader, node, NULL, tolerance);
    if (!keys_read(reader, node, SIGNAL_KEYS, tolerance))
        return false;
    if (tolerance->traits.smooth > 0 && (tolerance->traits.is_state || tolerance->traits.on_change))
        return REFUSE(reader, node,
                      "a median needs regular samples of a number; remove \"smooth\" from \"%s\"",
                      node->key);
    if (tolerance->traits.is_state) {
        bool is_plain = !config_entry(node, "relative") && !config_entry(node, "wrap");
        *tolerance = (SignalEntry){.signal.tolerance = 1, .traits = tolerance->traits};
        return is_plain ||
               REFUSE(reader, node,
                      "states are compared only for equality; remove \"relative\" and \"wrap\"");
    }
    if (!config_entry(node, "tolerance"))
        return REFUSE(reader, node,
                      "\"%s\" needs a \"tolerance\"; with \"relative\", that is the tolerance for "
                      "values near 0",
                      node->key);
    return tolerance->signal.wrap == 0 || tolerance->signal.relative == 0 ||
           REFUSE(reader, node,
                  "an angle that wraps cannot have a relative tolerance; keep \"wrap\" or "
                  "\"relative\"");
}

static bool read_signals(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    (void)key;
    if (node->kind != NODE_MAP || node->count == 0)
        return reader_expect(reader, node, "a map of names and tolerances, such as {speed: 0.5}");
    if (node->count > MAX_SIGNALS)
        return REFUSE(reader, node, "a check is limited to %d signals; split it", MAX_SIGNALS);
    CheckConfig *check = field;
    check->declared_on_change = json_object();
    for (size_t k = 0; k < node->count; k++) {
        SignalEntry tolerance = {0};
        if (!read_signal(reader, &node->children[k], &tolerance))
            return false;
        check_config_put(check, node->children[k].key, tolerance.signal, tolerance.fraction);
        check->traits[check->names.count - 1] = tolerance.traits;
        if (tolerance.traits.on_change)
            json_object_set_new(check->declared_on_change, node->children[k].key, json_true());
    }
    return true;
}

static json_t *write_signals(const ConfigKey *key, const void *field)
{
    const CheckConfig *check = field;
    json_t *signals = json_object();
    for (size_t k = 0; k < check->names.count; k++) {
        SignalEntry tolerance = {check->signals[k], check->tolerance_fractions[k],
                                 check->traits[k]};
        bool is_plain = tolerance.signal.wrap == 0 && tolerance.signal.relative == 0 &&
                        !tolerance.traits.on_change && !tolerance.traits.is_state &&
                        tolerance.traits.smooth == 0;
        tolerance.signal.wrap = tolerance.signal.wrap > 0 ? tolerance.signal.wrap : NAN;
        json_t *signal =
            is_plain ? write_tolerance(key, &tolerance) : keys_write(SIGNAL_KEYS, &tolerance);
        if (!tolerance.traits.on_change)
            json_object_del(signal, "on_change");
        if (!tolerance.traits.is_state)
            json_object_del(signal, "state");
        if (tolerance.traits.smooth == 0)
            json_object_del(signal, "smooth");
        json_object_set_new(signals, check->names.items[k], signal);
    }
    return signals;
}

static const char *const NORMS[] = {
    [SKORO_LINF] = "linf", [SKORO_L1] = "l1", [SKORO_L2] = "l2", NULL};

static bool read_norm(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    (void)key;
    size_t chosen = 0;
    if (!reader_choose(reader, node, NORMS, &chosen))
        return false;
    *(SkoroNorm *)field = (SkoroNorm)chosen;
    return true;
}

static json_t *write_norm(const ConfigKey *key, const void *field)
{
    (void)key;
    return json_string(NORMS[*(const SkoroNorm *)field]);
}

#define AT(member) .offset = offsetof(CheckConfig, member)

static const ConfigKey LAG_KEYS[] = {
    {"early", &AS_DURATION, AT(early), .max = 1e15},
    {"late", &AS_DURATION, AT(late), .max = 1e15},
    {0},
};

static bool read_time_tolerance(const ConfigReader *reader, const YamlNode *node,
                                const ConfigKey *key, void *field)
{
    CheckConfig *check = field;
    check->early = check->late = 0;
    if (node->kind != NODE_MAP)
        return AS_DURATION.read(reader, node, key, &check->time_tolerance);
    if (!keys_read(reader, node, LAG_KEYS, check))
        return false;
    check_config_set_lags(check, check->early, check->late);
    return (config_entry(node, "early") && config_entry(node, "late")) ||
           reader_expect(reader, node, "one duration, or both of {early: 2ms, late: 30ms}");
}

static json_t *write_time_tolerance(const ConfigKey *key, const void *field)
{
    const CheckConfig *check = field;
    return check->early != check->late ? keys_write(LAG_KEYS, check)
                                       : AS_DURATION.write(key, &check->time_tolerance);
}

static const ConfigKey WHEN_KEYS[] = {
    {"reference", &AS_FORMULA, AT(when[SKORO_REFERENCE])},
    {"system", &AS_FORMULA, AT(when[SKORO_SYSTEM])},
    {0},
};

static bool read_when(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    CheckConfig *check = field;
    free(check->when[SKORO_SYSTEM]);
    check->when[SKORO_SYSTEM] = NULL;
    return node->kind == NODE_MAP && node->count > 0
               ? keys_read(reader, node, WHEN_KEYS, check)
               : AS_FORMULA.read(reader, node, key, &check->when[SKORO_REFERENCE]);
}

static json_t *write_when(const ConfigKey *key, const void *field)
{
    const CheckConfig *check = field;
    return check->when[SKORO_SYSTEM] ? keys_write(WHEN_KEYS, check)
                                     : AS_FORMULA.write(key, &check->when[SKORO_REFERENCE]);
}

static const ConfigKey CHECK_KEYS[] = {
    {"name", &AS_TEXT, AT(name)},
    {"signals", &(ValueType){read_signals, write_signals}, .offset = 0},
    {"time_tolerance", &(ValueType){read_time_tolerance, write_time_tolerance}, .max = 1e15},
    {"norm", &(ValueType){read_norm, write_norm}, AT(norm)},
    {"threshold", &AS_NUMBER, AT(threshold), .min = ABOVE_ZERO, .max = 1e100},
    {"warn", &AS_NUMBER, AT(warn), .unset = "none", .min = ABOVE_ZERO},
    {"window", &AS_COUNT, AT(window), .unset = "auto"},
    {"horizon", &AS_DURATION, AT(horizon), .min = ABOVE_ZERO},
    {"clear_after", &AS_DURATION, AT(clear_after)},
    {"clear_samples", &AS_COUNT, AT(clear_samples)},
    {"clear_adapts", &AS_FLAG, AT(clear_adapts)},
    {"each", &AS_FLAG, AT(each)},
    {"interpolation", &AS_FLAG, AT(hold), .choices = (const char *const[]){"linear", "hold", NULL}},
    {"ends", &AS_FLAG, AT(pins_ends), .choices = (const char *const[]){"free", "pinned", NULL}},
    {"from", &AS_DURATION, AT(from), .unset = "none", .min = -DBL_MAX},
    {"until", &AS_DURATION, AT(until), .unset = "none", .min = -DBL_MAX},
    {"when", &(ValueType){read_when, write_when}, .offset = 0},
    {"settle", &AS_DURATION, AT(settle), .max = 1e15},
    {0},
};

bool check_config_is_coherent(const CheckConfig *check, Problem *problem)
{
    if (check->settle > 0 && !check_config_has_condition(check))
        return FAIL(problem,
                    "`settle` counts from where `when` turns true; add that, or use `from`");
    return check->early == check->late || check->window == SKORO_WINDOW_AUTO ||
           FAIL(problem, "a `window` is symmetric, so it cannot go with different `early` and "
                         "`late`; remove it, or give one time tolerance");
}

static bool read_check(const ConfigReader *reader, const YamlNode *node, CheckConfig *check)
{
    if (!keys_read(reader, node, CHECK_KEYS, check))
        return false;
    if (strlen(check->name) > MAX_NAME_LENGTH)
        return REFUSE(reader, node, "a check's name is limited to %d bytes; shorten it",
                      MAX_NAME_LENGTH);
    if (check->names.count == 0)
        return REFUSE(reader, node, "the check \"%s\" needs \"signals\", such as {speed: 0.5}",
                      check->name);
    if (isnan(check->time_tolerance))
        return REFUSE(
            reader, node,
            "the check \"%s\" needs a \"time_tolerance\", such as 20ms; 0 compares at equal times",
            check->name);
    if (check->warn >= check->threshold)
        return reader_expect(reader, config_entry(node, "warn"), "below the threshold");
    if (check->from >= check->until)
        return reader_expect(reader, config_entry(node, "until"), "after \"from\"");
    if (!check_config_is_coherent(check, reader->problem))
        return REFUSE(reader, node, "%s", reader->problem->text);
    if (!config_entry(node, "clear_adapts"))
        check->clear_adapts = !config_entry(node, "clear_after");
    if (reader->use == CONFIG_LIVE)
        check_config_fill_defaults(check, CONFIG_LIVE);
    return true;
}

/* Adds the names that the check has once it is expanded, and refuses any that is taken. */
static bool claim_names(const ConfigReader *reader, const YamlNode *node, const CheckConfig *check,
                        Names *taken)
{
    for (size_t k = 0; k < (check->each ? check->names.count : 1); k++) {
        char *name = check_config_expanded_name(check, k);
        size_t before = taken->count, index = names_add(taken, text_of(name));
        free(name);
        if (index != before)
            return REFUSE(reader, node,
                          "two checks are named \"%s\"; give each a \"name\" of its own",
                          taken->items[index]);
    }
    return taken->count <= MAX_CHECKS ||
           REFUSE(reader, node, "a monitor is limited to %d checks; use a second one", MAX_CHECKS);
}

static bool read_checks(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    (void)key;
    if (node->kind != NODE_LIST)
        return reader_expect(reader, node, "a list; start each check with \"- name: ...\"");
    Names taken = {0};
    bool is_read = true;
    for (size_t k = 0; is_read && k < node->count; k++) {
        CheckConfig *check = checks_add(field, DEFAULT_CHECK_NAME);
        is_read = read_check(reader, &node->children[k], check) &&
                  claim_names(reader, &node->children[k], check, &taken);
    }
    names_free(&taken);
    return is_read;
}

static json_t *write_checks(const ConfigKey *key, const void *field)
{
    (void)key;
    const CheckList *checks = field;
    json_t *list = json_array();
    for (size_t k = 0; k < checks->count; k++)
        json_array_append_new(list, check_config_json(&checks->items[k]));
    return list;
}

const ValueType AS_CHECKS = {read_checks, write_checks};

json_t *check_config_json(const CheckConfig *check)
{
    json_t *json = keys_write(CHECK_KEYS, check);
    if (!check_config_has_condition(check))
        json_object_del(json, "settle");
    return json;
}

bool check_config_set(CheckConfig *check, const char *key, const char *option, const char *text,
                      Problem *problem)
{
    return keys_set(CHECK_KEYS, check, key, option, text, problem);
}

bool tolerance_parse(const char *option, const char *text, double *tolerance, double *fraction,
                     Problem *problem)
{
    SignalEntry read = {0};
    YamlNode node = {.text = (char *)text, .key = (char *)option};
    bool is_read = read_tolerance(&(ConfigReader){CONFIG_FILES, problem}, &node, NULL, &read);
    *tolerance = read.signal.tolerance;
    *fraction = read.fraction;
    return is_read;
}

void check_config_fill_defaults(CheckConfig *check, ConfigUse use)
{
    if (check->clear_samples == SIZE_MAX)
        check->clear_samples = isnan(check->clear_after) ? SAMPLES_TO_CLEAR : 0;
    if (isnan(check->clear_after))
        check->clear_after = number_rounded(TOLERANCES_TO_CLEAR * check->time_tolerance, DBL_DIG);
    if (isnan(check->horizon))
        check->horizon =
            use == CONFIG_FILES
                ? INFINITY
                : fmax(MIN_HORIZON,
                       number_rounded(TOLERANCES_IN_HORIZON * check->time_tolerance, DBL_DIG));
}
