#include "support.h"

#include <stdio.h>
#include <stdlib.h>

void check(bool holds, const char *what, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: expected %s\nlast error: %s\n", file, line, what, spinney_last_error());
        exit(1);
    }
}

spinney_manager *new_manager(uint32_t leaf_type) {
    spinney_manager *manager;
    OK(spinney_manager_new(leaf_type, NULL, &manager));
    return manager;
}

spinney_diagram *new_vector(const spinney_manager *manager, spinney_numbers entries) {
    spinney_diagram *vector;
    OK(spinney_manager_vector(manager, entries, &vector, NULL));
    return vector;
}

spinney_result new_ramp(const spinney_manager *manager, uint32_t variables, spinney_diagram **out) {
    size_t count = (size_t)1 << variables;
    double *entries = malloc(count * sizeof *entries);
    for (size_t i = 0; i < count; i++) entries[i] = (double)i + 1;
    spinney_result result = spinney_manager_vector(manager, spinney_reals(entries, count), out, NULL);
    free(entries);
    return result;
}

bool has_entries(spinney_diagram *diagram, spinney_numbers entries) {
    double found[16][2];
    OK(spinney_diagram_to_complexes(diagram, (uint32_t)ilogb((double)entries.count), (double *)found, 16));
    spinney_diagram_free(diagram);
    for (size_t i = 0; i < entries.count; i++)
        if (found[i][0] != ((const double *)entries.data)[i] || found[i][1] != 0) return false;
    return true;
}

bool reads(spinney_value *value, const char *real, const char *imaginary) {
    char re[80], im[80];
    OK(spinney_value_to_string(value, SPINNEY_PART_REAL, re, sizeof re, NULL));
    OK(spinney_value_to_string(value, SPINNEY_PART_IMAGINARY, im, sizeof im, NULL));
    spinney_value_free(value);
    return strncmp(re, real, 32) == 0 && strcmp(im, imaginary) == 0;
}

double real_part(const spinney_value *value) {
    double real;
    OK(spinney_value_to_double(value, &real, NULL));
    return real;
}

double take_real(spinney_value *value) {
    double real = real_part(value);
    spinney_value_free(value);
    return real;
}

int main(void) {
    CHECK(strchr(spinney_version(), '.') != NULL && *spinney_last_error() == '\0');
    test_algebra();
    test_accuracy();
    test_callbacks();
    test_front_ends();
    test_misuse();
    test_saving();
    test_sifting();
    test_weighted();
    return 0;
}
