/* The binding alone, with two resolvers: one lists its signals as a file does, and the other does
 * not, like a stream. Both hand out columns in the order in which names are first asked for. */
#include "adapters/base/memory.h"
#include "monitor/binding/binding.h"
#include "support/testing.h"

static const char CONFIG[] = "reference: {connect: \"tcp://127.0.0.1:1\"}\n"
                             "system:\n"
                             "  connect: \"tcp://127.0.0.1:2\"\n"
                             "  derive: {power: volts * amps}\n"
                             "  on_change: [enable]\n"
                             "  time_origin: {when: start > 0}\n"
                             "checks:\n"
                             "  - name: drive\n"
                             "    time_tolerance: 1ms\n"
                             "    signals: {speed: 1, power: 1}\n"
                             "    when: {reference: enable > 0, system: enable > 0}\n"
                             "  - name: modes\n"
                             "    time_tolerance: 1ms\n"
                             "    signals: {speed: 1, gear: {state: true, on_change: true}}\n";

/* The checks ask first, each for its signals and then its condition, and the trigger asks last. */
enum { SPEED, VOLTS, AMPS, ENABLE, GEAR, START, COLUMNS };

typedef enum { LIKE_A_FILE, LIKE_A_STREAM, SOURCE_KINDS } SourceKind;

typedef struct {
    const char *missing; /* a name that does not resolve, or null */
    const char *held;    /* a name that the source itself holds between samples, or null */
    ModelInputs model_inputs;

    Config config;
    Names columns;
    Binding binding;
    Problem problem;
} Fixture;

static bool resolve(void *context, const NameQuery *query, NameAnswer *answer, Problem *problem)
{
    Fixture *fixture = context;
    if (fixture->missing && strcmp(query->name, fixture->missing) == 0)
        return FAIL(problem, "no such signal");
    answer->column = names_add(&fixture->columns, text_of(query->name));
    answer->on_change = fixture->held && strcmp(query->name, fixture->held) == 0;
    return true;
}

static void fixture_open(Fixture *fixture, const char *yaml)
{
    *fixture = (Fixture){0};
    config_init(&fixture->config);
    if (!config_parse(&fixture->config, "test.yaml", text_of(yaml), CONFIG_LIVE, &fixture->problem))
        fail_msg("%s", fixture->problem.text);
    checks_expand(&fixture->config.checks);
}

static void fixture_close(Fixture *fixture)
{
    binding_free(&fixture->binding);
    model_inputs_free(&fixture->model_inputs);
    names_free(&fixture->columns);
    config_free(&fixture->config);
}

/* Adds an input that is fed by the signal of its own name, as model_inputs_list would. */
static ModelInput *add_model_input(Fixture *fixture, const char *name, bool is_named)
{
    ModelInputs *inputs = &fixture->model_inputs;
    inputs->items = grow(inputs->items, inputs->count, sizeof(ModelInput));
    inputs->items[inputs->count] =
        (ModelInput){.name = name,
                     .signal = string_copy(name),
                     .is_named = is_named,
                     .derivation = derivation_for_signal(&fixture->config, SKORO_SYSTEM, name),
                     .streamed_column = NO_NAME};
    return &inputs->items[inputs->count++];
}

static bool bind_side(Fixture *fixture, SkoroSide side, SourceKind kind)
{
    return binding_init(&fixture->binding, &fixture->config, side,
                        fixture->model_inputs.count > 0 ? &fixture->model_inputs : NULL,
                        (NameResolver){resolve, fixture, .knows_all_names = kind == LIKE_A_FILE},
                        &fixture->problem);
}

static size_t column_of(const Fixture *fixture, size_t check, size_t item, size_t input)
{
    return fixture->binding.checks[check].items[item].inputs[input].column;
}

TEST(signals_formulas_conditions_and_triggers_get_the_same_columns_from_both)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, CONFIG);
        assert_true(bind_side(&fixture, SKORO_SYSTEM, kind));
        assert_int_equal(fixture.binding.width, COLUMNS);
        assert_int_equal(column_of(&fixture, 0, 0, 0), SPEED);
        assert_int_equal(column_of(&fixture, 0, 1, 0), VOLTS);
        assert_int_equal(column_of(&fixture, 0, 1, 1), AMPS);
        assert_int_equal(column_of(&fixture, 0, 2, 0), ENABLE);
        assert_int_equal(column_of(&fixture, 1, 0, 0), SPEED);
        assert_int_equal(column_of(&fixture, 1, 1, 0), GEAR);
        assert_int_equal(fixture.binding.trigger.inputs[0].column, START);
        fixture_close(&fixture);
    }
}

TEST(a_side_without_the_formula_reads_the_signal_itself)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, CONFIG);
        assert_true(bind_side(&fixture, SKORO_REFERENCE, kind));
        assert_false(fixture.binding.checks[0].items[1].is_formula);
        assert_string_equal(fixture.columns.items[column_of(&fixture, 0, 1, 0)], "power");
        assert_false(fixture.binding.trigger.is_formula);
        fixture_close(&fixture);
    }
}

TEST(the_stream_a_check_or_the_source_can_mark_a_column_for_both)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, CONFIG);
        fixture.held = "start";
        assert_true(bind_side(&fixture, SKORO_SYSTEM, kind));
        for (size_t column = 0; column < COLUMNS; column++) {
            assert_int_equal(fixture.binding.on_change[column],
                             column == ENABLE || column == GEAR || column == START);
            assert_int_equal(fixture.binding.is_state[column], column == GEAR);
        }
        fixture_close(&fixture);
    }
}

TEST(a_missing_name_gives_the_same_error_for_both_and_says_what_reads_it)
{
    static const struct {
        const char *missing, *error;
    } CASES[] = {
        {"speed", "no such signal"},
        {"amps", "the formula for \"power\" reads \"amps\": no such signal"},
        {"enable", "`when` reads \"enable\": no such signal"},
        {"start", "`time_origin` reads \"start\": no such signal"},
        {"throttle", "nothing feeds the model's input \"throttle\": no such signal"},
    };
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        for (size_t k = 0; k < COUNT(CASES); k++) {
            Fixture fixture;
            fixture_open(&fixture, CONFIG);
            add_model_input(&fixture, "throttle", true);
            fixture.missing = CASES[k].missing;
            assert_false(bind_side(&fixture, SKORO_SYSTEM, kind));
            assert_string_equal(fixture.problem.text, CASES[k].error);
            fixture_close(&fixture);
        }
    }
}

TEST(a_model_input_shares_the_column_of_a_checked_signal)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, CONFIG);
        const ModelInput *input = add_model_input(&fixture, "speed", true);
        assert_true(bind_side(&fixture, SKORO_SYSTEM, kind));
        assert_int_equal(input->derivation.inputs[0].column, SPEED);
        assert_int_equal(fixture.binding.width, COLUMNS);
        fixture_close(&fixture);
    }
}

TEST(an_optional_model_input_with_no_signal_is_removed_and_listed_as_unfed)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, CONFIG);
        add_model_input(&fixture, "load", false);
        add_model_input(&fixture, "throttle", false);
        fixture.missing = "load";
        assert_true(bind_side(&fixture, SKORO_SYSTEM, kind));
        assert_int_equal(fixture.model_inputs.count, 1);
        assert_string_equal(fixture.model_inputs.items[0].name, "throttle");
        assert_int_equal(fixture.binding.unfed.count, 1);
        assert_string_equal(fixture.binding.unfed.items[0], "load");
        fixture_close(&fixture);
    }
}

TEST(only_a_stream_gets_a_column_for_each_spelling_of_an_element)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, CONFIG);
        ModelInput *input = add_model_input(&fixture, "u[1]", false);
        input->streamed = string_copy("u.0");
        assert_true(bind_side(&fixture, SKORO_SYSTEM, kind));
        assert_int_equal(input->derivation.inputs[0].column, COLUMNS);
        assert_int_equal(input->streamed_column, kind == LIKE_A_STREAM ? COLUMNS + 1 : NO_NAME);
        fixture_close(&fixture);
    }
}

static const char ONLY_CHANGES[] =
    "reference: {connect: \"tcp://127.0.0.1:1\"}\n"
    "system: {connect: \"tcp://127.0.0.1:2\", on_change: [gear]}\n"
    "checks: [{name: gear, time_tolerance: 1ms, signals: {gear: 0.5}}]\n";

TEST(an_optional_model_input_does_not_make_a_stream_of_changes_periodic)
{
    for (SourceKind kind = 0; kind < SOURCE_KINDS; kind++) {
        Fixture fixture;
        fixture_open(&fixture, ONLY_CHANGES);
        const ModelInput *input = add_model_input(&fixture, "load", false);
        assert_true(bind_side(&fixture, SKORO_SYSTEM, kind));
        assert_true(fixture.binding.on_change[input->derivation.inputs[0].column]);
        fixture_close(&fixture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signals_formulas_conditions_and_triggers_get_the_same_columns_from_both),
        cmocka_unit_test(a_side_without_the_formula_reads_the_signal_itself),
        cmocka_unit_test(the_stream_a_check_or_the_source_can_mark_a_column_for_both),
        cmocka_unit_test(a_missing_name_gives_the_same_error_for_both_and_says_what_reads_it),
        cmocka_unit_test(a_model_input_shares_the_column_of_a_checked_signal),
        cmocka_unit_test(an_optional_model_input_with_no_signal_is_removed_and_listed_as_unfed),
        cmocka_unit_test(only_a_stream_gets_a_column_for_each_spelling_of_an_element),
        cmocka_unit_test(an_optional_model_input_does_not_make_a_stream_of_changes_periodic),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
