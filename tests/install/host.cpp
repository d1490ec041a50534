// What a host program may do to the library. `host` runs each case in a process of its own, and `host CASE` one.
#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include <atomic>
#include <cerrno>
#include <cfenv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <map>
#include <optional>
#include <spinney.hpp>
using namespace spinney;

#define CHECK(...) ((__VA_ARGS__) ? void() : (std::fprintf(stderr, "line %d: %s\n", __LINE__, #__VA_ARGS__), _exit(1)))

extern "C" void neighbour_sets_hook();
extern "C" int neighbour_has_its_hook();

// The threads that this process has started, and how many more it may.
static std::atomic<int> started{0}, allowed{1 << 30};

extern "C" int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    static auto real = reinterpret_cast<decltype(&pthread_create)>(dlsym(RTLD_NEXT, "pthread_create"));
    if (allowed <= 0) return EAGAIN;
    return allowed--, started++, real(thread, attributes, run, argument);
}

// Runs `work` in a forked child, and says whether that ended well. The alarm only ends a child that hangs.
static bool in_child(const std::function<void()> &work) {
    pid_t child = fork();
    if (child == 0) alarm(600), started = 0, work(), _exit(0);
    int status = -1;
    return waitpid(child, &status, 0) == child && status == 0;
}

static Manager with_threads(size_t count) { return Manager(SPINNEY_LEAF_TYPE_DOUBLE, Settings().threads(count)); }

// The sum of 2^i times variable `first` + i, which has 2^n different leaves.
static Diagram spread(const Manager &manager, int first, int n) {
    Diagram sum = manager.zero();
    for (int i = n - 1; i >= 0; i--)
        sum = (sum + (manager.variable(first + i) * manager.constant(std::ldexp(1, i)).exact()).exact()).exact();
    return sum;
}

static void check_large_operation(const Manager &manager, int first) {
    Diagram sum = spread(manager, first, 17);
    CHECK(sum.node_count().leaves == 1 << 17 && sum.greatest().to_double() == (1 << 17) - 1);
}

// An array that is large enough for the workers.
static State dense_state() {
    return simulate_text("qreg q[20]; U(pi/2, 0, 0) q;", Settings().threads(2).representation(SPINNEY_REPRESENTATION_DENSE));
}

static void check_dense(const State &state) {
    CHECK(state.representation() == SPINNEY_REPRESENTATION_DENSE);
    CHECK(std::fabs(state.amplitude(std::string(20, '1')).to_double() - 1.0 / 1024) <= state.bound().total.to_double());
}

// A child, as Python's multiprocessing makes, goes on with a manager whose threads it has lost.
static void after_fork() {
    std::optional<Manager> manager = with_threads(2);
    check_large_operation(*manager, 0);
    CHECK(started == 2);
    CHECK(in_child([&] {
        check_large_operation(*manager, 1);
        CHECK(started == 2);
        CHECK(in_child([&] { check_large_operation(*manager, 2), CHECK(started == 2), manager.reset(); }));
        check_large_operation(*manager, 3);
        manager.reset();
    }));
    CHECK(in_child([&] { manager.reset(); }));
    check_large_operation(*manager, 4);
    CHECK(started == 2);
}

static void dense_after_fork() {
    State state = dense_state();
    CHECK(started == 2);
    CHECK(in_child([&] {
        check_dense(state.to_representation(SPINNEY_REPRESENTATION_WEIGHTED).to_representation(SPINNEY_REPRESENTATION_DENSE));
        CHECK(started == 2);
        check_dense(dense_state());
    }));
}

// The system starts none of the threads, then only one of the two, and then both.
static void refused_threads() {
    Manager manager = with_threads(2);
    for (int count : {0, 1}) {
        allowed = count, check_large_operation(manager, count);
        allowed = count, check_dense(dense_state());
    }
    allowed = 100, started = 0;
    check_large_operation(manager, 2);
    CHECK(started == 2);
}

// One small diagram, made last, outlives a large one.
static void memory_returns() {
    Manager manager = with_threads(1);
    Diagram kept = manager.zero();
    {
        Diagram large = spread(manager, 0, 20);
        kept = manager.variable(40) & manager.variable(41);
        CHECK(manager.statistic(SPINNEY_STATISTIC_MEMORY_USED) > 16 << 20);
    }
    manager.collect();
    CHECK(manager.statistic(SPINNEY_STATISTIC_MEMORY_USED) < 8 << 20);
    CHECK(kept == (manager.variable(40) & manager.variable(41)));
}

// As a program that is linked with -ffast-math does.
static void flush_subnormals() {
#if defined(__SSE2__)
    _mm_setcsr(_mm_getcsr() | 0x8040);
#elif defined(__aarch64__)
    __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | 1 << 24);
#endif
}

static void trap_on_everything() {
    feenableexcept(FE_ALL_EXCEPT);
#ifdef __SSE2__
    _mm_setcsr(0);
#endif
}

static std::vector<int> float_state() {
    std::vector<int> state{std::fegetround(), std::fetestexcept(FE_ALL_EXCEPT), fegetexcept()};
#ifdef __SSE2__
    state.push_back(_mm_getcsr());
#endif
    return state;
}

// The bytes of many results. This function does no arithmetic itself.
static std::string float_results(const std::vector<double> &ramp) {
    std::string bytes;
    auto number = [&](double value) { bytes.append(reinterpret_cast<char *>(&value), sizeof value); };
    auto size = [&](Magnitude value) { number(value.mantissa), number(value.to_double()), bytes += value.to_string(17); };
    auto result = [&](const Bounded &result, uint32_t n) {
        for (double entry : result.diagram.to_reals(n)) number(entry);
        size(result.bound.total);
    };
    size(Magnitude(1.5e-309) + 0.1), size(Magnitude(1e-155) * 1.5e-154), size(Magnitude::from_string("3e-320"));
    number(Magnitude(-1e-320).mantissa), bytes += Magnitude(1e-320) < Magnitude(2e-320);
    for (auto type : {SPINNEY_LEAF_TYPE_FLOAT, SPINNEY_LEAF_TYPE_DOUBLE, SPINNEY_LEAF_TYPE_BIG_FLOAT, SPINNEY_LEAF_TYPE_RATIONAL}) {
        Manager manager(type);
        Bounded a = manager.vector({1e-155, 0.1, 1e-310, 1e-41}), b = manager.vector({"1.5e-154", "1/3", "2", "1e-320"});
        result(a, 2), result(b, 2), result(a.diagram * b.diagram, 2), result(a.diagram + b.diagram, 2);
        result(manager.sparse_vector(1, {1, 1}, {1e-310, 3e-310}), 1);
        bytes += a.diagram.threshold(SPINNEY_COMPARISON_GREATER, 1e-315).nonzero_count(2) + a.diagram.to_dot();
        result(a.diagram.map_with([](double x) {
            CHECK(std::fegetround() == FE_TONEAREST);
            flush_subnormals(), std::fesetround(FE_UPWARD);
            return x;
        }), 2);
    }
    Manager manager = with_threads(2);
    int before = started;
    Diagram large = manager.vector(ramp).diagram;
    result(large * large, 16);
    CHECK(started == before + 2);
    size(WorstCase(50, 53, true).full(1e-310).total);
    State state = simulate_text("qreg q[2]; U(1e-155, 0, 0) q[0]; U(3e-154, 0.3, 0) q[1];", Settings().delta(0.0));
    for (Complex amplitude : state.to_complexes()) number(amplitude.real()), number(amplitude.imag());
    Answer answer = check_text("dtmc module m x : [0..2]; [] x<2 -> 0.1 : (x'=x+1) + 0.9 : true; endmodule", "P=? [ F<=9 x=2 ]");
    number(answer.min().to_double()), size(answer.bound().total), size(state.bound().total);
    return bytes;
}

static void floating_point() {
    std::vector<double> ramp;
    for (int i = 0; i < 1 << 16; i++) ramp.push_back(i * 1.1e-160);
    std::string expected = float_results(ramp);
    std::function<void()> changes[] = {
        [] {}, flush_subnormals, trap_on_everything, [] { std::feraiseexcept(FE_ALL_EXCEPT); },
        [] { std::fesetround(FE_UPWARD); }, [] { std::fesetround(FE_DOWNWARD); }, [] { std::fesetround(FE_TOWARDZERO); }};
    for (const auto &change : changes) {
        std::fesetenv(FE_DFL_ENV), change();
        auto before = float_state();
        CHECK(float_results(ramp) == expected);
        CHECK(float_state() == before);
    }
}

// The destructor of a global runs after those of the library's thread-locals.
static void at_exit() {
    static auto work = [] {
        Manager manager(SPINNEY_LEAF_TYPE_BIG_FLOAT, Settings().delta(1e-20));
        CHECK(manager.vector({2, 3, 2, 5}).diagram.node_count().leaves == 3);
    };
    work(), std::atexit(work), std::exit(0);
}

static void panic_hook() {
    neighbour_sets_hook();
    CHECK(with_threads(1).one().is_one());
    CHECK(neighbour_has_its_hook());
}

int main(int count, char **arguments) {
    std::map<std::string, void (*)()> cases{
        {"after_fork", after_fork}, {"dense_after_fork", dense_after_fork}, {"refused_threads", refused_threads},
        {"memory_returns", memory_returns}, {"floating_point", floating_point}, {"at_exit", at_exit},
        {"panic_hook", panic_hook}};
    if (count > 1) return !in_child(cases.at(arguments[1]));
    int failures = 0;
    for (const auto &[name, test] : cases)
        if (!in_child(test)) failures++, std::fprintf(stderr, "%s failed\n", name.c_str());
    return failures;
}
