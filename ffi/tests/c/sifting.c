/* Variable reordering. */
#include "support.h"

#define SIZES(...) ((const size_t[]){__VA_ARGS__})

/* The last variable chooses between the other two. That takes 5 nodes, and 3 with the choice on top. */
#define CHOICE 0, 0, 0, 1, 1, 0, 1, 1

static void sifts(uint32_t type) {
    spinney_manager *manager = new_manager(type);
    spinney_diagram *choice = new_vector(manager, REALS(CHOICE)), *sifted, *renamed;
    const spinney_diagram *both[] = {choice, choice};
    spinney_reordered *found;
    const uint32_t *from, *to;
    size_t count, before, after;
    bool are_equal;
    OK(spinney_manager_sift(manager, both, 2, LIST(1, 0), SIZES(2), 1, &found));
    OK(spinney_reordered_node_counts(found, &before, &after));
    CHECK(before == 5 && after == 3);
    OK(spinney_reordered_order(found, &from, &to, &count));
    CHECK(count == 3 && !memcmp(from, LIST(0, 1, 2), 12) && !memcmp(to, LIST(1, 2, 0), 12));
    YIELDS(spinney_reordered_diagram(found, 0, &out), 0, 0, 1, 1, 0, 1, 0, 1);
    OK(spinney_reordered_diagram(found, 1, &sifted));
    GIVES(INVALID_ARGUMENT, spinney_reordered_diagram(found, 2, &sifted));
    OK(spinney_diagram_rename(choice, from, to, count, &renamed));
    YIELDS(spinney_diagram_rename(sifted, to, from, count, &out), CHOICE);
    spinney_reordered_free(found);
    OK(spinney_diagram_equal(sifted, renamed, &are_equal));
    CHECK(are_equal);
    spinney_diagram_free(choice);
    spinney_diagram_free(sifted);
    spinney_diagram_free(renamed);
    spinney_manager_free(manager);
}

static void refuses(void) {
    spinney_manager *manager = new_manager(SPINNEY_LEAF_TYPE_DOUBLE), *other = new_manager(SPINNEY_LEAF_TYPE_FLOAT);
    spinney_diagram *choice = new_vector(manager, REALS(CHOICE));
    const spinney_diagram *list[] = {choice, NULL};
    spinney_reordered *found = NULL;
    size_t after;
    GIVES(INVALID_ARGUMENT, spinney_manager_sift(manager, list, 1, LIST(0, 1, 1, 2), SIZES(2, 2), 2, &found));
    CHECK(strstr(spinney_last_error(), "overlap"));
    GIVES(INVALID_ARGUMENT, spinney_manager_sift(manager, list, 1, LIST(0), SIZES(SIZE_MAX, 2), 2, &found));
    GIVES(NULL_POINTER, spinney_manager_sift(manager, list, 1, NULL, SIZES(2), 1, &found));
    GIVES(NULL_POINTER, spinney_manager_sift(manager, list, 2, NULL, NULL, 0, &found));
    GIVES(FOREIGN_HANDLE, spinney_manager_sift(other, list, 1, NULL, NULL, 0, &found));
    CHECK(found == NULL);
    OK(spinney_manager_sift(manager, NULL, 0, NULL, NULL, 0, &found));
    OK(spinney_reordered_node_counts(found, NULL, &after));
    CHECK(after == 0);
    spinney_reordered_free(found);
    spinney_diagram_free(choice);
    spinney_manager_free(manager);
    spinney_manager_free(other);
}

void test_sifting(void) {
    for (uint32_t type = SPINNEY_LEAF_TYPE_FLOAT; type <= SPINNEY_LEAF_TYPE_RATIONAL; type++) sifts(type);
    refuses();
}
