/* Markov models that are built once, and asked questions whose answers have closed forms. */
#include "support.h"

static char text[200];

/* `call` writes `expected` to `text`. */
#define WRITES(call, expected) (OK(call), CHECK(strcmp(text, expected) == 0))

static spinney_answer *ask(const spinney_model *model, const char *property) {
    spinney_properties *properties;
    spinney_answer *answer;
    OK(spinney_properties_from_text(property, NULL, &properties));
    OK(spinney_model_check(model, properties, 0, NULL, &answer));
    spinney_properties_free(properties);
    return answer;
}

static void expect_number(spinney_answer *answer, double exact) {
    spinney_value *value;
    spinney_bound bound;
    bool is_boolean, is_infinite;
    OK(spinney_answer_value(answer, &value));
    OK(spinney_answer_bound(answer, &bound));
    OK(spinney_answer_is_boolean(answer, &is_boolean));
    OK(spinney_answer_is_infinite(answer, &is_infinite));
    GIVES(INVALID_ARGUMENT, spinney_answer_holds(answer, &is_boolean));
    double found = take_real(value);
    CHECK(!is_boolean && is_infinite == !isfinite(exact) && SIZE(bound.total) <= 1e-7);
    CHECK(found == exact || fabs(found - exact) <= SIZE(bound.total) + 1e-15 * exact);
    spinney_answer_free(answer);
}

static void decisions(void) {
    const double exact[] = {4096.0 / 4913, 100, INFINITY};
    spinney_model *model;
    spinney_properties *properties;
    spinney_answer *answer;
    uint32_t kind, engine;
    size_t count;
    bool holds;
    OK(spinney_model_from_file("../examples/courier.nm", NULL, &model));
    OK(spinney_model_kind(model, &kind));
    OK(spinney_model_engine(model, &engine));
    CHECK(kind == SPINNEY_KIND_MDP && engine == SPINNEY_ENGINE_SPARSE);
    WRITES(spinney_model_states(model, text, sizeof text, NULL), "7");
    WRITES(spinney_model_notes(model, text, sizeof text, NULL), "");

    OK(spinney_properties_from_file("../examples/courier.props", NULL, &properties));
    OK(spinney_properties_count(properties, &count));
    CHECK(count == 4);
    WRITES(spinney_properties_name(properties, 3, text, sizeof text, NULL), "ends");
    WRITES(spinney_properties_text(properties, 3, text, sizeof text, NULL), "P>=1 [ F \"over\" ]");
    GIVES(INVALID_ARGUMENT, spinney_properties_name(properties, 4, text, sizeof text, NULL));
    GIVES(INVALID_ARGUMENT, spinney_model_check(model, properties, 4, NULL, &answer));
    GIVES(NULL_POINTER, spinney_model_check(model, NULL, 0, NULL, &answer));
    for (size_t index = 0; index < 3; index++) {
        OK(spinney_model_check(model, properties, index, NULL, &answer));
        if (index == 2) WRITES(spinney_answer_max_string(answer, text, sizeof text, NULL), "inf");
        expect_number(answer, exact[index]);
    }
    OK(spinney_model_check(model, properties, 3, NULL, &answer));
    spinney_model_free(model);
    spinney_properties_free(properties);
    OK(spinney_answer_holds(answer, &holds));
    CHECK(holds);
    WRITES(spinney_answer_min_string(answer, text, sizeof text, NULL), "true");
    spinney_answer_free(answer);
}

static void constants_of_properties(void) {
    const char *lists[] = {"T=1", "T=2"};
    spinney_settings *settings;
    spinney_model *model;
    spinney_properties *properties;
    spinney_answer *answer;
    OK(spinney_settings_new(&settings));
    OK(spinney_model_from_file("../examples/queue.sm", NULL, &model));
    OK(spinney_properties_from_file("../examples/queue.csl", NULL, &properties));
    GIVES(INPUT, spinney_model_check(model, properties, 0, NULL, &answer));
    for (int time = 1; time <= 2; time++) {
        OK(spinney_settings_set_property_constants(settings, lists[time - 1]));
        OK(spinney_model_check(model, properties, 0, settings, &answer));
        expect_number(answer, 1 - exp(-2.0 * time));
    }
    expect_number(ask(model, "S=? [ \"full\" ]"), 8.0 / 65);
    spinney_properties_free(properties);
    spinney_model_free(model);

    OK(spinney_settings_set_property_constants(settings, ""));
    OK(spinney_settings_set_constants(settings, "T=1"));
    OK(spinney_check_file("../examples/queue.sm", "P=? [ F<=T jobs>0 ]", settings, &answer));
    expect_number(answer, 1 - exp(-2.0));
    spinney_settings_free(settings);
}

static void engines_and_ranges(void) {
    const char *walk = "dtmc module m x : [0..2]; [] x<2 -> (x'=x+1); endmodule init x<2 endinit";
    spinney_settings *settings;
    spinney_model *model;
    spinney_properties *properties;
    spinney_value *value;
    uint32_t engine;
    OK(spinney_settings_new(&settings));
    GIVES(INVALID_ARGUMENT, spinney_settings_set_engine(settings, SPINNEY_ENGINE_SYMBOLIC + 1));
    OK(spinney_settings_set_engine(settings, SPINNEY_ENGINE_SYMBOLIC));
    GIVES(INVALID_ARGUMENT, spinney_model_from_file("../examples/courier.nm", settings, &model));
    GIVES(INPUT, spinney_properties_from_text("P=? [", settings, &properties));
    OK(spinney_model_from_text(walk, settings, &model));
    spinney_settings_free(settings);
    OK(spinney_model_engine(model, &engine));
    CHECK(engine == SPINNEY_ENGINE_SYMBOLIC);
    WRITES(spinney_model_initial_states(model, text, sizeof text, NULL), "2");

    spinney_answer *answer = ask(model, "filter(range, P=? [ F x=1 ])");
    OK(spinney_answer_value(answer, &value));
    CHECK(value == NULL);
    WRITES(spinney_answer_min_string(answer, text, sizeof text, NULL), "0");
    WRITES(spinney_answer_max_string(answer, text, sizeof text, NULL), "1");
    spinney_answer_free(answer);
    spinney_model_free(model);
}

void test_models(void) {
    decisions();
    constants_of_properties();
    engines_and_ranges();
}
