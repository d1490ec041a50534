// The workloads' operations on sets through BuDDy, which has one thread and no numbers in its leaves.
#include <bdd.h>

#define SETS_ONLY
using Set = bdd;

/// BuDDy must know its variables in advance. A count over all of them must fit in a double.
const int VARIABLES = 512;

template <class Work> double with_engine(int, int log_slots, Work work) {
    const int slots = 1 << (log_slots ? log_slots : 20), slots_per_cache_entry = 4;
    bdd_init(slots, slots / slots_per_cache_entry);
    bdd_setcacheratio(slots_per_cache_entry);
    // By default the table grows by only 50,000 nodes at a time, and each collection prints a line.
    bdd_setmaxincrease(1 << 27);
    bdd_gbc_hook(nullptr);
    bdd_setvarnum(VARIABLES);
    return work();
}
inline Set everything() { return bddtrue; }
inline Set nothing() { return bddfalse; }
inline Set operator~(const Set &set) { return !set; }
inline Set variable(uint32_t index) { return bdd_ithvar(index); }
inline Set state_bit(uint32_t index) { return variable(2 * index); }
inline double count(const Set &set, uint32_t n) { return std::ldexp(bdd_satcount(set), int(n) - VARIABLES); }
inline double count_states(const Set &set, uint32_t n) { return count(set, n); }
inline Set successors(const Set &moves, const Set &states, uint32_t n) {
    // A process runs one workload, so n never changes, and the renaming keeps its cached results.
    static Set rows = everything();
    static bddPair *const to_rows = [&] {
        bddPair *pairs = bdd_newpair();
        for (uint32_t i = 0; i < n; i++) rows &= state_bit(i), bdd_setpair(pairs, 2 * i + 1, 2 * i);
        return pairs;
    }();
    return bdd_replace(bdd_relprod(states, moves, rows), to_rows);
}
inline std::string engine() {
    return "BuDDy " + std::to_string(bdd_versionnum() / 10) + "." + std::to_string(bdd_versionnum() % 10);
}
