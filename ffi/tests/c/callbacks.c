/* Leaf callbacks, and several threads on one manager. */
#include <pthread.h>

#include "support.h"

static int scaled_sum(void *user, const spinney_value *a, const spinney_value *b, spinney_value *result) {
    double sum = *(double *)user * real_part(a) + (b ? real_part(b) : 0);
    return (int)spinney_value_set(result, spinney_reals(&sum, 1));
}

static int refuse(void *user, const spinney_value *a, const spinney_value *b, spinney_value *result) {
    (void)user, (void)b, (void)result;
    return real_part(a) == 2 ? 42 : 0;
}

static int call_back(void *user, const spinney_value *a, const spinney_value *b, spinney_value *result) {
    spinney_diagram *out;
    (void)a, (void)b, (void)result;
    GIVES(INSIDE_CALLBACK, spinney_manager_collect(user));
    GIVES(INSIDE_CALLBACK, spinney_manager_variable(user, 0, &out));
    return 0;
}

/* Large enough for the workers, and with logarithms, which fill MPFR's caches on each thread. */
static void *work(void *manager) {
    spinney_diagram *ramp, *same, *logarithms;
    spinney_value *value;
    bool is_equal;
    CHECK(*spinney_last_error() == '\0');
    OK(new_ramp(manager, 12, &ramp));
    OK(spinney_diagram_map_with(ramp, call_back, manager, &same, NULL));
    OK(spinney_diagram_equal(ramp, same, &is_equal));
    OK(spinney_diagram_map(ramp, SPINNEY_FUNCTION_LOG, &logarithms, NULL));
    OK(spinney_diagram_greatest(logarithms, &value));
    CHECK(is_equal && fabs(take_real(value) - log(4096)) < 1e-14);
    spinney_diagram_free(logarithms);
    spinney_diagram_free(same);
    spinney_diagram_free(ramp);
    spinney_manager_free(manager);
    return NULL;
}

static void threads(void) {
    spinney_settings *settings;
    spinney_manager *m, *handle;
    pthread_t callers[2];
    uint64_t count;
    OK(spinney_settings_new(&settings));
    OK(spinney_settings_set_threads(settings, 3));
    OK(spinney_settings_set_capacity(settings, 1 << 15));
    OK(spinney_manager_new(SPINNEY_LEAF_TYPE_BIG_FLOAT, settings, &m));
    CHECK(spinney_manager_statistic(m, SPINNEY_STATISTIC_THREADS, &count) == SPINNEY_RESULT_OK && count == 3);
    OK(spinney_manager_statistic(m, SPINNEY_STATISTIC_NODE_CAPACITY, &count));
    CHECK(count >= 1 << 14);
    for (int i = 0; i < 2; i++) {
        OK(spinney_manager_clone(m, &handle));
        CHECK(pthread_create(&callers[i], NULL, work, handle) == 0);
    }
    for (int i = 0; i < 2; i++) CHECK(pthread_join(callers[i], NULL) == 0);
    /* The main thread uses the workers too, and ends them. */
    spinney_diagram *ramp;
    OK(new_ramp(m, 14, &ramp));
    uint64_t path;
    OK(spinney_manager_statistic(m, SPINNEY_STATISTIC_STEPS, &count));
    OK(spinney_manager_statistic(m, SPINNEY_STATISTIC_CRITICAL_PATH, &path));
    CHECK(0 < path && path <= count);
    spinney_manager_free(m);
    spinney_diagram_free(ramp);
    spinney_settings_free(settings);
}

void test_callbacks(void) {
    for (uint32_t type = SPINNEY_LEAF_TYPE_FLOAT; type <= SPINNEY_LEAF_TYPE_RATIONAL; type++) {
        spinney_manager *m = new_manager(type);
        spinney_diagram *a = new_vector(m, REALS(1, 2)), *b = new_vector(m, REALS(3, 5));
        spinney_bound bound;
        GIVES(CALLBACK_FAILED, spinney_diagram_map_with(a, refuse, NULL, &b, NULL));
        CHECK(strstr(spinney_last_error(), "42"));
        GIVES(NULL_POINTER, spinney_diagram_map_with(a, NULL, NULL, &b, NULL));
        YIELDS(spinney_diagram_map_with(a, call_back, m, &out, NULL), 1, 2);
        YIELDS(spinney_diagram_apply_with(a, b, scaled_sum, &(double){10}, &out, NULL), 13, 25);
        if (type == SPINNEY_LEAF_TYPE_FLOAT) {
            YIELDS(spinney_diagram_map_with(a, scaled_sum, &(double){1e-60}, &out, &bound), 0, 0);
            CHECK(SIZE(bound.total) >= 2e-60);
        }
        spinney_diagram_free(a);
        spinney_diagram_free(b);
        spinney_manager_free(m);
    }
    threads();
}
