// What a host program may do to the library: `host CASE SIZE OPTION` prints the seconds, and more, as JSON.
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>
#include <random>
#include <spinney.hpp>
#include <thread>

using namespace spinney;
using Figures = std::map<std::string, double>;

static double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

static Manager with_threads(size_t count) { return Manager(SPINNEY_LEAF_TYPE_DOUBLE, Settings().threads(count)); }

// A function of n variables, from `first` on, with 2^n different leaves.
static Diagram spread(const Manager &manager, int first, int n) {
    Diagram sum = manager.zero();
    for (int i = first + n - 1; i >= first; i--)
        sum = (sum + (manager.variable(i) * manager.constant(std::sin(1.0 + i * i)).diagram).diagram).diagram;
    return sum;
}

// One thread reads a small diagram while another's product of 4^n leaves makes the tables grow.
static Figures reader(int n, int) {
    Manager manager = with_threads(1);
    Diagram a = spread(manager, 0, n), b = spread(manager, n, n), small = manager.variable(0);
    std::atomic<bool> is_done{false};
    double start = now(), longest = 0;
    std::thread writer([&] { (void)(a * b), is_done = true; });
    while (!is_done) {
        double before = now();
        small.evaluate({true});
        longest = std::fmax(longest, now() - before);
    }
    writer.join();
    return {{"seconds", now() - start}, {"longest_wait", longest}};
}

// Each of `count` threads makes small calls on one manager, with variables of its own.
static Figures callers(int rounds, int count) {
    Manager manager = with_threads(2);
    auto calls = [&](int first) {
        std::vector<Diagram> bits;
        for (int i = 0; i < 32; i++) bits.push_back(manager.variable(first + i));
        for (int i = 0; i < rounds; i++) (void)((bits[i & 31] & bits[i >> 5 & 31]) | bits[i >> 10 & 31]);
    };
    double start = now();
    std::vector<std::thread> threads;
    for (int i = 0; i < count; i++) threads.emplace_back(calls, 32 * i);
    for (auto &thread : threads) thread.join();
    return {{"seconds", now() - start}};
}

// Imports leaves that lie closer together than the receiving manager's delta.
static Figures crowded(int leaves, int) {
    std::vector<double> values;
    for (int i = 0; i < leaves; i++) values.push_back(0.5 + i * 1e-12);
    Diagram source = with_threads(1).vector(values).diagram;
    double start = now();
    Manager receiver(SPINNEY_LEAF_TYPE_DOUBLE, Settings().threads(1).delta(1e-3));
    Diagram copy = receiver.import(source).diagram;
    return {{"seconds", now() - start}, {"nodes", copy.node_count().inner}};
}

// A new manager makes two vectors with this many different entries, and adds them.
static Figures cold(int entries, int) {
    std::mt19937_64 random;
    std::vector<double> a(size_t{1} << int(std::ceil(std::log2(entries)))), b = a;
    for (int i = 0; i < entries; i++) a[i] = random(), b[i] = random();
    double start = now();
    Manager manager = with_threads(1);
    Diagram sum = (manager.vector(a).diagram + manager.vector(b).diagram).diagram;
    return {{"seconds", now() - start}, {"nodes", sum.node_count().inner}};
}

// A new manager makes a product of 4^n leaves, in default tables or in tables with room for all of it.
static Figures product(int n, int is_sized) {
    Settings settings;
    if (is_sized) settings.capacity(size_t{2} << 2 * n);
    double start = now();
    Manager manager(SPINNEY_LEAF_TYPE_DOUBLE, settings.threads(1));
    Diagram result = (spread(manager, 0, n) * spread(manager, n, n)).diagram;
    return {{"seconds", now() - start}, {"nodes", result.node_count().inner}};
}

int main(int argc, char **argv) {
    std::map<std::string, Figures (*)(int, int)> all{
        {"reader", reader}, {"callers", callers}, {"crowded", crowded}, {"cold", cold}, {"product", product}};
    if (argc != 4 || !all.count(argv[1])) return std::fputs("usage: host CASE SIZE OPTION\n", stderr), 2;
    const char *separator = "{";
    for (const auto &[name, value] : all[argv[1]](std::stoi(argv[2]), std::stoi(argv[3])))
        std::printf("%s\"%s\": %.9g", std::exchange(separator, ", "), name.c_str(), value);
    std::puts("}");
}
