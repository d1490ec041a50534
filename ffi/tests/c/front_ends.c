/* Circuits and chains whose answers have closed forms. */
#include "support.h"

#define HEAD "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[2];\n"

static void inputs_and_phases(void) {
    const char *text = "input float t; qubit q; U(t, 0, 0) q;";
    spinney_settings *settings;
    spinney_state *state;
    double vector[4];
    char notes[512];
    OK(spinney_circuit_notes_text("ctrl @ U(1, 0, 0) $0, $1;", NULL, notes, sizeof notes, NULL));
    CHECK(strstr(notes, "phases") != NULL);
    GIVES(INPUT, spinney_circuit_notes_file("no such file.qasm", NULL, notes, sizeof notes, NULL));
    OK(spinney_settings_new(&settings));
    GIVES(INPUT, spinney_simulate_text(text, settings, &state));
    GIVES(INVALID_ARGUMENT, spinney_settings_set_phases(settings, 2));
    OK(spinney_settings_set_phases(settings, SPINNEY_PHASES_SPECIFICATION));
    OK(spinney_settings_set_input(settings, "t", "pi"));
    OK(spinney_simulate_text(text, settings, &state));
    OK(spinney_state_to_complexes(state, vector, 2));
    CHECK(vector[2] == 0 && vector[3] == 1);
    spinney_state_free(state);
    spinney_settings_free(settings);
}

static void circuits(spinney_settings *settings) {
    spinney_state *bell, *other;
    spinney_outcomes *outcomes;
    spinney_value *value;
    const spinney_value *amplitude;
    spinney_magnitude largest, euclidean;
    spinney_bound bound;
    const char *bits;
    uint32_t qubits, precision;
    uint64_t shots;
    size_t count;
    double vector[8];
    OK(spinney_settings_set_strategy(settings, SPINNEY_STRATEGY_TEXTBOOK));
    OK(spinney_simulate_text(HEAD "h q[0]; cx q[0],q[1];", settings, &bell));
    OK(spinney_state_qubits(bell, &qubits));
    OK(spinney_state_precision(bell, &precision));
    OK(spinney_state_bound(bell, &bound));
    OK(spinney_state_delta(bell, &largest));
    OK(spinney_state_node_count(bell, &count));
    CHECK(qubits == 2 && precision > 100 && SIZE(bound.total) <= 1e-35 && SIZE(largest) < 1e-35 && count == 5);
    OK(spinney_state_amplitude(bell, "11", &value));
    CHECK(reads(value, "0.707106781186547524400844362104", "0"));
    GIVES(INVALID_ARGUMENT, spinney_state_amplitude(bell, "1", &value));
    GIVES(BUFFER_TOO_SMALL, spinney_state_to_complexes(bell, vector, 3));
    OK(spinney_state_to_complexes(bell, vector, 4));
    CHECK(vector[0] == sqrt(0.5) && vector[2] == 0 && vector[6] == sqrt(0.5));

    OK(spinney_state_sample(bell, 1000, 1, &outcomes));
    OK(spinney_outcomes_count(outcomes, &count));
    OK(spinney_outcomes_get(outcomes, 1, &bits, &shots, &amplitude));
    CHECK(count == 2 && strcmp(bits, "11") == 0 && shots > 400 && shots < 600 && !amplitude);
    GIVES(INVALID_ARGUMENT, spinney_outcomes_get(outcomes, 2, &bits, NULL, NULL));
    spinney_outcomes_free(outcomes);

    OK(spinney_simulate_text(HEAD "x q[0];", NULL, &other));
    OK(spinney_state_difference(bell, other, &largest, &euclidean));
    CHECK(fabs(SIZE(largest) - 1) < 1e-6 && fabs(SIZE(euclidean) - sqrt(2)) < 1e-6);
    OK(spinney_state_largest(other, 3, &outcomes));
    spinney_state_free(other);
    OK(spinney_outcomes_get(outcomes, 0, &bits, NULL, &amplitude));
    CHECK(strcmp(bits, "01") == 0 && real_part(amplitude) == 1);
    spinney_outcomes_free(outcomes);
    spinney_state_free(bell);

    GIVES(INPUT, spinney_simulate_text(HEAD "frobnicate q[0];", NULL, &bell));
    CHECK(strstr(spinney_last_error(), "line 4"));
    GIVES(INPUT, spinney_simulate_file("missing.qasm", NULL, &bell));
    OK(spinney_simulate_file("../examples/phase_estimation.qasm", NULL, &bell));
    OK(spinney_state_bound(bell, &bound));
    CHECK(SIZE(bound.total) <= 1e-9);
    spinney_state_free(bell);
}

static void expect_bell(const spinney_state *state, uint32_t form) {
    spinney_value *value;
    spinney_bound bound;
    uint32_t found;
    OK(spinney_state_representation(state, &found));
    OK(spinney_state_bound(state, &bound));
    OK(spinney_state_amplitude(state, "11", &value));
    CHECK(found == form && SIZE(bound.total) < 1e-9 && fabs(take_real(value) - sqrt(0.5)) < 1e-14);
}

static void representations(void) {
    const uint32_t first = SPINNEY_REPRESENTATION_MTBDD, last = SPINNEY_REPRESENTATION_DENSE;
    spinney_settings *settings;
    spinney_state *state, *converted;
    OK(spinney_settings_new(&settings));
    for (uint32_t from = first; from <= last; from++) {
        OK(spinney_settings_set_representation(settings, from));
        OK(spinney_simulate_text(HEAD "h q[0]; cx q[0],q[1];", settings, &state));
        expect_bell(state, from);
        for (uint32_t to = first; to <= last; to++) {
            OK(spinney_state_to_representation(state, to, &converted));
            expect_bell(converted, to);
            spinney_state_free(converted);
        }
        GIVES(INVALID_ARGUMENT, spinney_state_to_representation(state, SPINNEY_REPRESENTATION_AUTO, &converted));
        spinney_state_free(state);
    }
    GIVES(INVALID_ARGUMENT, spinney_settings_set_representation(settings, last + 1));

    /* No array holds 60 qubits, so AUTO must have undone DENSE. */
    GIVES(MEMORY_LIMIT, spinney_simulate_text(HEAD "qreg r[58]; h r;", settings, &state));
    OK(spinney_settings_set_representation(settings, SPINNEY_REPRESENTATION_AUTO));
    OK(spinney_simulate_text(HEAD "qreg r[58]; h r;", settings, &state));
    GIVES(MEMORY_LIMIT, spinney_state_to_representation(state, SPINNEY_REPRESENTATION_DENSE, &converted));
    spinney_state_free(state);

    /* Input counts before it is parsed, or these would give INPUT. */
    spinney_answer *answer;
    OK(spinney_settings_set_memory(settings, 8));
    GIVES(MEMORY_LIMIT, spinney_simulate_text("no circuit", settings, &state));
    GIVES(MEMORY_LIMIT, spinney_simulate_file("Cargo.toml", settings, &state));
    GIVES(MEMORY_LIMIT, spinney_check_file("Cargo.toml", "P=? [ X true ]", settings, &answer));
    GIVES(MEMORY_LIMIT, spinney_settings_set_labels_file(settings, "Cargo.toml"));
    spinney_settings_free(settings);
}

static void questions(void) {
    spinney_settings *settings;
    spinney_state *state;
    spinney_observable *observable;
    spinney_outcomes *outcomes;
    spinney_value *value;
    const spinney_value *probability;
    spinney_magnitude bound;
    const char *bits;
    OK(spinney_settings_new(&settings));
    GIVES(INVALID_ARGUMENT, spinney_state_from_complexes(DOUBLES(1, 0, 1, 0), 2, NULL, &state));
    OK(spinney_state_from_complexes(DOUBLES(0.6, 0, 0, 0.8, 0, 0, 0, 0), 4, NULL, &state));
    OK(spinney_settings_set_initial(settings, state));
    spinney_state_free(state);
    OK(spinney_simulate_text(HEAD "x q[1];", settings, &state));

    GIVES(INPUT, spinney_observable_from_file("missing.txt", NULL, &observable));
    GIVES(INPUT, spinney_observable_from_text("X0 +", NULL, &observable));
    OK(spinney_observable_from_text("Y0*Z1 + 2", NULL, &observable));
    OK(spinney_state_expectation(state, observable, &value, &bound));
    CHECK(fabs(take_real(value) - 1.04) <= SIZE(bound) && SIZE(bound) < 1e-12);
    GIVES(INVALID_ARGUMENT, spinney_state_marginal(state, LIST(2), 1, &outcomes, &bound));
    OK(spinney_state_marginal(state, LIST(1, 0), 2, &outcomes, &bound));
    OK(spinney_outcomes_get(outcomes, 0, &bits, NULL, &probability));
    CHECK(strcmp(bits, "01") == 0 && fabs(real_part(probability) - 0.36) <= SIZE(bound));
    spinney_outcomes_free(outcomes);
    spinney_state_free(state);

    OK(spinney_settings_set_initial(settings, NULL));
    OK(spinney_simulate_text(HEAD, settings, &state));
    OK(spinney_state_expectation(state, observable, &value, NULL));
    CHECK(take_real(value) == 2);
    spinney_observable_free(observable);
    spinney_state_free(state);
    spinney_settings_free(settings);
}

static void samples(void) {
    /* Whatever is measured first, the correction leaves q[0] at 1. */
    const char *corrected = HEAD "creg c[1]; h q[0]; measure q[0] -> c[0]; if (c == 0) x q[0]; measure q[0] -> c[0];";
    spinney_outcomes *outcomes;
    spinney_bound bound;
    const char *bits;
    uint64_t shots;
    size_t count;
    OK(spinney_sample_text(corrected, 1000, 1, NULL, &outcomes, &bound));
    OK(spinney_outcomes_get(outcomes, 0, &bits, &shots, NULL));
    CHECK(strcmp(bits, "1") == 0 && shots == 1000 && SIZE(bound.total) <= 1e-9);
    spinney_outcomes_free(outcomes);
    OK(spinney_sample_file("../examples/bell.qasm", 1000, 1, NULL, &outcomes, NULL));
    OK(spinney_outcomes_count(outcomes, &count));
    CHECK(count == 2);
    spinney_outcomes_free(outcomes);
    GIVES(INVALID_ARGUMENT, spinney_sample_text(corrected, UINT64_MAX, 1, NULL, &outcomes, NULL));
}

static void expect_answer(spinney_answer *answer, double exact, const char *states, bool is_mended) {
    spinney_value *min, *max;
    spinney_bound bound;
    uint32_t precision;
    char text[400];
    OK(spinney_answer_min(answer, &min));
    OK(spinney_answer_max(answer, &max));
    OK(spinney_answer_bound(answer, &bound));
    OK(spinney_answer_precision(answer, &precision));
    CHECK(take_real(min) == exact && take_real(max) == exact && SIZE(bound.total) <= 1e-35 && precision > 53);
    OK(spinney_answer_states(answer, text, sizeof text, NULL));
    CHECK(strcmp(text, states) == 0);
    OK(spinney_answer_initial_states(answer, text, sizeof text, NULL));
    CHECK(strcmp(text, "1") == 0);
    OK(spinney_answer_notes(answer, text, sizeof text, NULL));
    CHECK((*text != '\0') == is_mended);
    spinney_answer_free(answer);
}

static void chains(spinney_settings *settings) {
    const char *coin = "dtmc const double p; module m s : [0..2]; [] s=0 -> p:(s'=1) + 1-p:(s'=2); endmodule";
    spinney_answer *answer;
    GIVES(INPUT, spinney_check_text(coin, "P=? [ F s=1 ]", NULL, &answer));
    OK(spinney_settings_set_constants(settings, "p=1/3"));
    OK(spinney_check_text(coin, "P=? [ F s=1 ]", settings, &answer));
    expect_answer(answer, 1.0 / 3, "3", true);

    OK(spinney_settings_set_constants(settings, ""));
    OK(spinney_settings_set_labels_text(settings, "0=\"init\" 1=\"end\"\n0: 1\n2: 0\n"));
    OK(spinney_check_file("../examples/ruin.tra", "P=? [ F \"end\" ]", settings, &answer));
    expect_answer(answer, 9.0 / 13, "5", false);
    GIVES(INPUT, spinney_settings_set_labels_file(settings, "missing.lab"));
    OK(spinney_settings_set_labels_file(settings, "../examples/ruin.lab"));
    OK(spinney_check_file("../examples/ruin.tra", "P=? [ F \"rich\" ]", settings, &answer));
    expect_answer(answer, 4.0 / 13, "5", false);
}

void test_front_ends(void) {
    spinney_settings *settings;
    OK(spinney_settings_new(&settings));
    OK(spinney_settings_set_max_error(settings, spinney_magnitude_from_double(1e-35)));
    inputs_and_phases();
    circuits(settings);
    representations();
    questions();
    samples();
    chains(settings);
    spinney_settings_free(settings);
}
