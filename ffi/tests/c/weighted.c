/* Weighted vectors, against results worked out on paper. */
#include "support.h"

/* Whether the four entries are within `allowed` of these. */
static bool is_near(spinney_weighted *vector, double allowed, const double *entries) {
    double distance = 0;
    for (int i = 0; i < 4; i++) {
        spinney_value *entry;
        OK(spinney_weighted_evaluate(vector, BITS(i / 2, i % 2), 2, &entry));
        distance = hypot(distance, take_real(entry) - entries[i]);
    }
    spinney_weighted_free(vector);
    return distance <= allowed;
}

/* `call` writes a vector to `out` and a small bound to `bound`. The slack is for reading entries as doubles. */
#define NEARS(call, ...)                                                                                   \
    do {                                                                                                   \
        spinney_weighted *out;                                                                             \
        spinney_bound bound = {.total = {1, 0}};                                                           \
        OK(call);                                                                                          \
        CHECK(SIZE(bound.total) < 1e-5 && is_near(out, SIZE(bound.total) + 1e-14, DOUBLES(__VA_ARGS__)));  \
    } while (0)

static void algebra(uint32_t type) {
    spinney_manager *m = new_manager(type);
    spinney_diagram *ramp = new_vector(m, REALS(1, 2, 3, 4)), *result;
    spinney_weighted *unit, *x, *copy;
    spinney_local_matrix *gate;
    spinney_magnitude norm;
    spinney_value *value;
    spinney_bound error;
    uint64_t live;
    size_t count;
    bool is_zero;
    OK(spinney_manager_weighted_unit(m, &unit));
    OK(spinney_manager_weighted_vector(m, REALS(0, 0, 0, 2), &x, NULL));
    OK(spinney_local_matrix_new(m, 1, REALS(1, 2, 3, 4), NULL, 0, &gate));
    NEARS(spinney_manager_weighted_vector(m, REALS(1, -2, 0.1, 4), &out, &bound), 1, -2, 0.1, 4);
    NEARS(spinney_diagram_to_weighted(ramp, 2, &out, &bound), 1, 2, 3, 4);
    NEARS(spinney_weighted_plus(unit, x, &out, &bound), 1, 0, 0, 2);
    NEARS(spinney_weighted_scale(x, STRING("-1/3"), &out, &bound), 0, 0, 0, -2.0 / 3);
    NEARS(spinney_weighted_transform(x, gate, &out, &bound), 0, 0, 4, 8);
    YIELDS(spinney_weighted_to_diagram(x, 2, &out, &error), 0, 0, 0, 2);
    CHECK(SIZE(error.total) == 0);
    YIELDS(spinney_weighted_inner_product(x, x, &out, NULL), 4);

    OK(spinney_weighted_times_power_of_two(x, -5000, &copy));
    OK(spinney_weighted_norm(copy, &norm));
    OK(spinney_weighted_is_zero(copy, &is_zero));
    OK(spinney_weighted_evaluate(copy, BITS(1, 1), 2, &value));
    CHECK(norm.exponent == -4999 && !is_zero && take_real(value) == 0);
    spinney_weighted_free(copy);
    OK(spinney_weighted_scale(x, REALS(0), &copy, NULL));
    OK(spinney_weighted_is_zero(copy, &is_zero));
    CHECK(is_zero);
    spinney_weighted_free(copy);

    /* A handle keeps its nodes and its manager. */
    OK(spinney_weighted_clone(x, &copy));
    spinney_weighted_free(x);
    spinney_weighted_free(unit);
    spinney_local_matrix_free(gate);
    spinney_diagram_free(ramp);
    spinney_manager_free(m);
    OK(spinney_weighted_manager(copy, &m));
    OK(spinney_manager_collect(m));
    OK(spinney_manager_statistic(m, SPINNEY_STATISTIC_WEIGHTED_NODES, &live));
    OK(spinney_weighted_node_count(copy, &count));
    GIVES(INVALID_ARGUMENT, spinney_weighted_to_diagram(copy, 1, &result, NULL));
    CHECK(live == 2 && count == 2 && is_near(copy, 0, DOUBLES(0, 0, 0, 2)));
    spinney_manager_free(m);
}

/* As a float 1e-60 is 0, so the whole error is in reading it. */
static void rounded_input(void) {
    spinney_manager *m = new_manager(SPINNEY_LEAF_TYPE_FLOAT);
    spinney_weighted *x, *zero;
    spinney_local_matrix *gate;
    spinney_bound bound;
    OK(spinney_manager_weighted_vector(m, REALS(1e-60, 1e-60, 1e-60, 1e-60), &zero, &bound));
    CHECK(SIZE(bound.total) >= 2e-60 && SIZE(bound.total) < 3e-60);
    spinney_weighted_free(zero);
    OK(spinney_manager_weighted_vector(m, REALS(1024, 1024), &x, NULL));
    OK(spinney_weighted_scale(x, REALS(1e-60), &zero, &bound));
    CHECK(SIZE(bound.total) >= 1448e-60 && SIZE(bound.total) < 1449e-60);
    spinney_weighted_free(zero);
    OK(spinney_local_matrix_new(m, 0, REALS(1e-60, 1e-60, 1e-60, 1e-60), NULL, 0, &gate));
    OK(spinney_weighted_transform(x, gate, &zero, &bound));
    CHECK(SIZE(bound.total) >= 2896e-60 && SIZE(bound.total) < 2897e-60);
    spinney_weighted_free(zero);
    spinney_local_matrix_free(gate);
    spinney_weighted_free(x);
    spinney_manager_free(m);
}

static void refusals(uint32_t other_type) {
    spinney_manager *m = new_manager(SPINNEY_LEAF_TYPE_DOUBLE), *other = new_manager(other_type);
    spinney_weighted *x, *foreign, *out = NULL;
    spinney_local_matrix *gate;
    spinney_diagram *ramp;
    OK(spinney_manager_weighted_unit(m, &x));
    OK(spinney_manager_weighted_unit(other, &foreign));
    OK(spinney_local_matrix_new(other, 0, REALS(0, 1, 1, 0), NULL, 0, &gate));
    GIVES(FOREIGN_HANDLE, spinney_weighted_plus(x, foreign, &out, NULL));
    GIVES(FOREIGN_HANDLE, spinney_weighted_transform(x, gate, &out, NULL));
    GIVES(FOREIGN_HANDLE, spinney_weighted_inner_product(x, foreign, &ramp, NULL));
    GIVES(NULL_POINTER, spinney_weighted_plus(x, NULL, &out, NULL));
    GIVES(NULL_POINTER, spinney_weighted_plus(x, x, NULL, NULL));
    GIVES(INVALID_ARGUMENT, spinney_manager_weighted_vector(m, REALS(1, 2, 3), &out, NULL));
    GIVES(INVALID_ARGUMENT, spinney_weighted_times_power_of_two(x, INT64_MIN, &out));
    GIVES(NOT_FINITE, spinney_weighted_scale(x, REALS(NAN), &out, NULL));
    spinney_manager_free(other);
    other = new_manager(SPINNEY_LEAF_TYPE_RATIONAL);
    GIVES(LEAF_TYPE, spinney_manager_weighted_unit(other, &out));

    OK(new_ramp(m, 12, &ramp));
    OK(spinney_manager_set_step_limit(m, 1000));
    GIVES(STEP_LIMIT, spinney_diagram_to_weighted(ramp, 12, &out, NULL));
    CHECK(out == NULL);
    OK(spinney_manager_set_step_limit(m, UINT64_MAX));
    OK(spinney_diagram_to_weighted(ramp, 12, &out, NULL));
    spinney_weighted_free(out);
    spinney_diagram_free(ramp);
    spinney_local_matrix_free(gate);
    spinney_weighted_free(foreign);
    spinney_weighted_free(x);
    spinney_manager_free(other);
    spinney_manager_free(m);
}

void test_weighted(void) {
    for (uint32_t type = SPINNEY_LEAF_TYPE_FLOAT; type <= SPINNEY_LEAF_TYPE_BIG_COMPLEX; type++) algebra(type);
    rounded_input();
    refusals(SPINNEY_LEAF_TYPE_DOUBLE);
    refusals(SPINNEY_LEAF_TYPE_FLOAT);
}
