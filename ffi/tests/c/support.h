/* What the C tests share. Helpers that take a handle without const free it. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <math.h>
#include <spinney.h>
#include <string.h>

void check(bool holds, const char *what, const char *file, int line);

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define GIVES(code, call) check((call) == SPINNEY_RESULT_##code, #code " from " #call, __FILE__, __LINE__)
#define OK(call) check((call) == SPINNEY_RESULT_OK, #call, __FILE__, __LINE__)

#define DOUBLES(...) ((const double[]){__VA_ARGS__})
#define REALS(...) spinney_reals(DOUBLES(__VA_ARGS__), sizeof DOUBLES(__VA_ARGS__) / sizeof(double))
#define STRING(text) spinney_strings((const char *[]){text}, 1)
#define LIST(...) ((const uint32_t[]){__VA_ARGS__})
#define BITS(...) ((const bool[]){__VA_ARGS__})
#define INDICES(...) ((const uint64_t[]){__VA_ARGS__})
#define SIZE(magnitude) spinney_magnitude_to_double(magnitude)

/* `call` writes a diagram to `out`, whose entries in the order of its variables are these. */
#define YIELDS(call, ...)                                                                                  \
    do {                                                                                                   \
        spinney_diagram *out;                                                                              \
        OK(call);                                                                                          \
        check(has_entries(out, REALS(__VA_ARGS__)), "entries of " #call, __FILE__, __LINE__);              \
    } while (0)

spinney_manager *new_manager(uint32_t leaf_type);
spinney_diagram *new_vector(const spinney_manager *manager, spinney_numbers entries);
/* 2^variables different entries, 1 and up. */
spinney_result new_ramp(const spinney_manager *manager, uint32_t variables, spinney_diagram **out);
bool has_entries(spinney_diagram *diagram, spinney_numbers entries);
bool reads(spinney_value *value, const char *real, const char *imaginary);
double real_part(const spinney_value *value);
double take_real(spinney_value *value);

void test_algebra(void);
void test_accuracy(void);
void test_callbacks(void);
void test_front_ends(void);
void test_misuse(void);
void test_saving(void);
void test_sifting(void);
void test_weighted(void);

#endif
