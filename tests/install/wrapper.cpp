// Uses every member of spinney.hpp, against results worked out on paper.

#include <cassert>
#include <fstream>
#include <spinney.hpp>
#include <sstream>
#include <unordered_set>

using namespace spinney;
using Reals = std::vector<double>;
using Complexes = std::vector<Complex>;

#define THROWS(name, ...)                              \
    try {                                              \
        (void)(__VA_ARGS__);                           \
        assert(!"nothing was thrown");                 \
    } catch (const Error &error) {                     \
        assert(error.code() == SPINNEY_RESULT_##name); \
        assert(*error.what());                         \
    }

// No bound is dropped unseen, no borrowed value is kept, and no copy shares what can change.
static_assert(!std::is_convertible_v<Bounded, Diagram> && !std::is_convertible_v<BoundedWeighted, Weighted>);
static_assert(!std::is_invocable_v<std::plus<>, Bounded, Diagram>);
static_assert(!std::is_copy_constructible_v<ValueView> && !std::is_copy_constructible_v<Settings>);
static_assert(std::is_nothrow_move_constructible_v<Diagram> && std::is_move_assignable_v<LocalMatrix>);

static const Diagram &unwrap(const Diagram &diagram) { return diagram; }
static const Diagram &unwrap(const Bounded &result) { return result.diagram; }
template <class T> bool is(const T &result, const Reals &entries) { return unwrap(result).to_reals(2) == entries; }

static void magnitudes() {
    Magnitude two = 2, tiny = Magnitude::from_string("1e-400");
    assert(two + 1 == 3 && two * 4 == 8 && two != 3 && (two += 2) == 4);
    assert(tiny > 0 && tiny < 1e-300 && tiny <= tiny && tiny >= tiny && !(two <= tiny) && !(tiny >= two));
    assert(two.to_double() == 4 && std::stod(Magnitude(1.234).to_string(2)) == 1.3);
    std::ostringstream stream;
    stream << two;
    assert(std::stod(stream.str()) == 4 && std::string(version()) == spinney_version());
    THROWS(INVALID_ARGUMENT, Magnitude::from_string(std::string("1\0002", 3)));
}

static void managers() {
    Cancel cancel;
    Settings settings;
    settings.precision(400).delta(0.25).threads(2).memory(1 << 26).timeout(1e4).cancel(cancel).capacity(1 << 12);
    Manager manager(SPINNEY_LEAF_TYPE_BIG_FLOAT, settings);
    assert(manager.leaf_type() == SPINNEY_LEAF_TYPE_BIG_FLOAT && manager.precision() == 400 && manager.delta() == 0.25);
    assert(manager.statistic(SPINNEY_STATISTIC_THREADS) == 2);
    assert(manager.statistic(SPINNEY_STATISTIC_MEMORY_CAP) == 1 << 26);
    assert(manager.statistic(SPINNEY_STATISTIC_NODE_CAPACITY) > 1 << 11);
    auto [merged, bound] = manager.constant(1.125);
    assert(merged.is_one() && bound.merging >= 0.125 && bound.rounding < 1e-100 && bound.total >= bound.merging);
    THROWS(ACCURACY, manager.constant(1.125).exact());
    assert(manager.constant("1/3").diagram.value().to_string().size() > 120);
    cancel.set(true);
    THROWS(CANCELLED, manager.identity(3));
    manager.set_cancelled(false);
    assert(!manager.identity(3).is_zero());
    manager.collect();
    assert(manager.statistic(SPINNEY_STATISTIC_NODES) == 0);
    Settings moved = std::move(settings);
    THROWS(NULL_POINTER, Manager(SPINNEY_LEAF_TYPE_DOUBLE, settings));
    THROWS(TIME_LIMIT, Manager(SPINNEY_LEAF_TYPE_DOUBLE, Settings().timeout(1e-9)).identity(1000));
}

static void ownership() {
    Diagram first = Manager().variable(1), copy = first, moved = std::move(first);
    THROWS(NULL_POINTER, first.is_zero());
    first = copy.manager().variable(1);
    assert(first == moved && first != ~moved && std::unordered_set<Diagram>({first, copy, ~copy}).size() == 2);
    THROWS(FOREIGN_HANDLE, first + Manager().one());
    spinney_diagram *raw;
    check(spinney_diagram_clone(first.get(), &raw));
    assert(Diagram(raw) == first);
    Value value = first.least(), other = first.greatest();
    value = std::move(other);
    assert(value.to_double() == 1 && value.get() == other.get());
}

static void arithmetic(const Manager &m, const Diagram &a, const Diagram &b) {
    assert(is(a + b, {3, 4, 7, 12}) && is(a - b, {-1, 0, -1, -4}) && is(-a, {-1, -2, -3, -4}));
    assert(is(a * b, {2, 4, 12, 32}) && is(a / b, {0.5, 1, 0.75, 0.5}) && (b / a).bound.total > 0);
    assert(is(a.apply(SPINNEY_OPERATOR_POWER, b), {1, 4, 81, 65536}));
    assert(is(a.apply(SPINNEY_OPERATOR_MINUS, b, SPINNEY_NORM_SUM, 2), {-1, 0, -1, -4}));
    assert(is((a / b).diagram.map(SPINNEY_FUNCTION_FLOOR), {0, 1, 0, 0}));
    assert(is(a.reduce(SPINNEY_REDUCTION_SUM, {0}), {4, 6, 4, 6}) && is(a.multiply_and_sum(b, {1}), {6, 6, 44, 44}));
    assert(a.least().to_double() == 1 && a.greatest().to_double() == 4);
    auto is_about = [](Magnitude found, double exact) { return found >= exact && found < exact * 1.001; };
    assert(is_about(a.norm(SPINNEY_NORM_SUM, 2), 10) && is_about(a.distance(b, SPINNEY_NORM_SUM, 2), 6));
    assert(is_about(a.max_difference(b), 4) && is_about(a.max_relative_difference(b), 0.5));
    THROWS(NOT_FINITE, a / m.zero());

    assert(is(a.map_with([offset = 1](double x) { return x * x + offset; }), {2, 5, 10, 17}));
    assert(is(a.apply_with(b, [](double x, double y) { return 10 * x + y; }), {12, 22, 34, 48}));
    try {
        (void)a.map_with([](double x) { return x == 3 ? throw 42 : x; });
        assert(!"nothing was thrown");
    } catch (int thrown) {
        assert(thrown == 42);
    }
    THROWS(INSIDE_CALLBACK, a.map_with([&](double x) { return m.collect(), x; }));
}

static void linear_algebra(const Manager &m, const Diagram &a, const Diagram &b) {
    Diagram shear = m.matrix({1, 2, 0, 1}).exact(), x = m.vector({3, 4}).exact();
    assert(is(shear.multiply(x, SPINNEY_NORM_MAX, 1), {11, 11, 4, 4}));
    assert(is(shear.multiply_transposed(x, SPINNEY_NORM_MAX, 1), {3, 3, 10, 10}));
    assert(is(shear.matrix_product(shear.transpose(1), 1), {5, 2, 2, 1}) && is(shear.adjoint(1), {1, 0, 2, 1}));
    assert(a.inner_product(b, 2).diagram.value().to_double() == 50 && is(x.kronecker(x, 1), {9, 12, 12, 16}));
    assert(is(x.as_rows(1), {3, 3, 4, 4}) && is(x.as_columns(1), {3, 4, 3, 4}) && is(m.identity(1), {1, 0, 0, 1}));
    assert(m.sparse_matrix(1, {0, 0, 1}, {0, 1, 1}, {1, 2, 1}).exact() == shear);
    assert(is(m.sparse_vector(2, {3, 1}, {5, 6}), {0, 6, 0, 5}));
    THROWS(INVALID_ARGUMENT, m.sparse_vector(2, {3}, {5, 6}));
    assert(is(a.transform(LocalMatrix(m, 1, {0, 1, 1, 0}).add_control(0, false), SPINNEY_NORM_MAX, 2), {2, 1, 3, 4}));
    LocalMatrix selected(m, 1, {1, 0, 0, 1, 0, 1, 1, 0}, {0});
    assert(is(selected.to_diagram(2).exact().multiply(a, SPINNEY_NORM_MAX, 2), {1, 2, 4, 3}));
    assert(shear.successors(m.variable(0), 1) == m.variable(0) && shear.predecessors(m.variable(0), 1).is_one());

    WorstCase measured(shear, x, 1), stated(9, 53, false);
    assert(measured.scale() >= 11 && measured.scale() < 11.01);
    assert(stated.advise(1e-6).delta < 1e-6 / 1000 && stated.advise(1e-6).precision < 53);
    assert(stated.precision_for(1e-30) > 100);
    Bound leading = stated.set_scale(2).set_epsilon(1. / 1024).first_order(1. / 1024);
    assert(leading.rounding == 20. / 1024 && leading.merging == 1 && stated.full(1. / 1024).total > leading.total);
}

static void sets_and_reading(const Manager &m, const Diagram &a, const Diagram &b) {
    Diagram x = m.variable(0), y = m.variable(1);
    assert(is(x & y, {0, 0, 0, 1}) && is(x | y, {0, 1, 1, 1}) && is(x ^ y, {0, 1, 1, 0}) && is(~x, {1, 1, 0, 0}));
    assert(x.connect(SPINNEY_CONNECTIVE_AND_NOT, y) == m.cube({{0, true}, {1, false}}));
    assert(is(a.compare(SPINNEY_COMPARISON_LESS, b), {1, 0, 1, 1}) && a.threshold(SPINNEY_COMPARISON_GREATER, 2) == x);
    assert(a.nonzero().is_one() && is(x.if_then_else(a, b), {2, 2, 3, 4}) && m.node(0, m.zero(), y) == (x & y));
    assert((x & y).exists({0}) == y && (x | y).for_all({1}) == x && x.and_exists(x ^ y, {0}) == ~y);
    assert(is(a.rename({{0, 1}, {1, 0}}), {1, 3, 2, 4}) && is(a.restrict({{1, true}}), {2, 2, 4, 4}));

    auto [low, high] = a.children();
    assert(is(low, {1, 2, 1, 2}) && is(high, {3, 4, 3, 4}) && high.top_variable() == 1);
    assert(a.evaluate({true, false}).to_double() == 3 && b.node_count().inner == 2 && b.node_count().leaves == 3);
    assert((x | y).nonzero_count(3) == "6" && y.support() == Variables{1} && m.identity(50).support().size() == 100);
    assert(a.to_dot({"upper", "lower"}, SPINNEY_DOT_WITHOUT_ZERO).find("lower") != std::string::npos);
    THROWS(INVALID_ARGUMENT, a.to_reals(64));
    std::vector<std::pair<double, Assignment>> seen;
    auto take_two = [&](const ValueView &leaf, const Assignment &path) {
        seen.emplace_back(leaf.to_double(), path);
        return seen.size() != 2;
    };
    b.for_each_path(take_two);
    (x & y).for_each_entry(2, take_two);
    assert((seen == decltype(seen){{2, {{0, false}}}, {4, {{0, true}, {1, false}}}, {1, {{0, true}, {1, true}}}}));
}

static void other_leaves() {
    const Complex i(0, 1);
    Manager complex(SPINNEY_LEAF_TYPE_COMPLEX_DOUBLE), rational(SPINNEY_LEAF_TYPE_RATIONAL);
    Diagram z = complex.vector({2, i}).exact();
    assert(z.map_with([&](Complex x) { return x * i; }).diagram.to_complexes(1) == (Complexes{2. * i, -1}));
    assert(complex.vector(Numbers::complex_strings({"2", "0", "0", "1"})).exact() == z);
    assert(complex.vector(Complexes{2, i}).exact() == z);
    assert(std::stod(complex.constant(i).exact().value().to_string(SPINNEY_PART_IMAGINARY)) == 1);
    THROWS(LEAF_TYPE, z.map_with([](double x) { return x; }));
    THROWS(INVALID_ARGUMENT, Numbers::complex_strings({"1"}));
    Diagram whole = rational.vector({"6/2", "7"}).exact();
    Diagram inverse = whole.map_with([](const ValueView &x) { return "1/" + x.to_string(); }).exact();
    assert((whole * inverse).exact().is_one() && rational.constant(0).exact().is_zero());
    auto [rounded, bound] = Manager().import(inverse);
    assert(rounded.to_reals(1) == (Reals{1. / 3, 1. / 7}) && bound.total > 0);
}

static void weighted_vectors(const Manager &m, const Diagram &a) {
    Weighted unit = m.weighted_unit(), last = m.weighted_vector({0, 0, 0, 2}).exact();
    assert(is(unit.transform(LocalMatrix(m, 1, {0, 1, 3, 0})).exact().to_diagram(2), {0, 3, 0, 0}));
    assert(is(last.scale("1/4").exact().times_power_of_two(3).to_diagram(2), {0, 0, 0, 4}));
    assert((last + last.scale(-1).exact()).exact().is_zero() && last.node_count() == 2 && last.norm() == 2);
    auto [ramp, bound] = a.to_weighted(2);
    assert(bound.total < 1e-14 && std::abs(ramp.evaluate({true, false}).to_double() - 3) < 1e-14);
    assert(std::abs(ramp.inner_product(last).diagram.value().to_double() - 8) < 1e-14);
    THROWS(ACCURACY, unit.plus(last).exact());
    THROWS(FOREIGN_HANDLE, unit + Manager().weighted_unit());
    unit.manager().set_step_limit(0);
    THROWS(STEP_LIMIT, m.one().to_weighted(5000));
    m.set_step_limit(UINT64_MAX);
}

static void circuits_and_chains() {
    const std::string header = "OPENQASM 2.0; include \"qelib1.inc\"; qreg q[2];";
    std::ofstream("flip.qasm") << header << "x q[0]; s q[0];";
    State state = simulate_file("flip.qasm", Settings().strategy(SPINNEY_STRATEGY_TEXTBOOK).precision(80).delta(0));
    assert(state.qubits() == 2 && state.precision() == 80 && state.delta() == 0 && state.node_count() == 4);
    assert(state.bound().total < 1e-20 && state.amplitude("01").to_complex() == Complex(0, 1));
    assert(state.to_complexes() == (Complexes{0, Complex(0, 1), 0, 0}));
    auto [bits, amplitude] = std::pair(state.largest(3).at(0));
    assert(bits == "01" && amplitude.to_complex() == Complex(0, 1));
    assert((state.sample(9, 1) == std::vector<std::pair<std::string, uint64_t>>{{"01", 9}}));
    auto difference = state.difference(simulate_text(header));
    assert(difference.largest >= 1 && difference.largest < 1.01 && difference.euclidean > 1.41);
    State array = simulate_file("flip.qasm", Settings().representation(SPINNEY_REPRESENTATION_DENSE));
    assert(array.representation() == SPINNEY_REPRESENTATION_DENSE);
    assert(array.to_representation(SPINNEY_REPRESENTATION_MTBDD).representation() == SPINNEY_REPRESENTATION_MTBDD);
    State started = simulate_text(header + "cx q[0], q[1];", Settings().initial(State::from_complexes({0.6, 0.8, 0, 0})));
    auto energy = started.expectation(Observable::from_text("X0*X1 + 1"));
    assert(std::abs(energy.value.to_double() - 1.96) <= energy.bound.to_double() && energy.bound < 1e-12);
    auto marginal = started.marginal({1});
    assert(std::abs(marginal.probabilities.at(1).second.to_double() - 0.64) <= marginal.bound.to_double());
    THROWS(INPUT, Observable::from_file("flip.qasm"));
    THROWS(INPUT, simulate_text(header + "nonsense q;"));
    THROWS(ACCURACY, simulate_text(header + "rx(0.3) q;", Settings().precision(24).max_error(1e-20)));

    const char *model = "dtmc const double p; module m s : [0..2]; [] s=0 -> p:(s'=1) + 1-p:(s'=2); endmodule";
    Answer answer = check_text(model, "P=? [ F s=1 ]", Settings().constants("p=0.25"));
    assert(std::abs(answer.min().to_double() - 0.25) <= answer.bound().total.to_double());
    assert(answer.states() == "3" && answer.initial_states() == "1" && answer.precision() == 53);
    assert(answer.notes().find("self-loop") != std::string::npos);
    const std::string labels = "0=\"init\" 1=\"goal\"\n0: 0\n1: 0 1\n", property = "P=? [ F<=1 \"goal\" ]";
    std::ofstream("coin.tra") << "2 3\n0 0 0.5\n0 1 0.5\n1 1 1\n";
    std::ofstream("goal.lab") << labels;
    assert(check_file("coin.tra", property, Settings().labels_file("goal.lab")).max().to_double() == 1);
    assert(check_file("coin.tra", property, Settings().labels_text(labels)).min().to_double() == 0.5);
}

static void models() {
    const char *lamp = "ctmc module m on : bool; [] !on -> 4 : (on'=true); endmodule";
    std::ofstream("lamp.sm") << lamp;
    std::ofstream("lamp.csl") << "const double t; \"wait\": T=? [ F on ]; P>0.5 [ F<=t on ]; T=? [ F false ]";
    Model model = Model::from_file("lamp.sm", Settings().engine(SPINNEY_ENGINE_SPARSE));
    assert(model.kind() == SPINNEY_KIND_CTMC && model.engine() == SPINNEY_ENGINE_SPARSE);
    assert(model.states() == "2" && model.initial_states() == "1" && !model.notes().empty());
    Properties properties = Properties::from_file("lamp.csl");
    assert(properties.count() == 3 && properties.name(0) == "wait" && properties.text(0) == "T=? [ F on ]");
    assert(model.check(properties, 0).value()->to_double() == 0.25 && model.check(properties, 2).is_infinite());
    Answer soon = model.check(properties, 1, Settings().property_constants("t=1"));
    assert(soon.is_boolean() && soon.holds());
    THROWS(INPUT, model.check(properties, 1));
    Answer range = Model::from_text(lamp).check(Properties::from_text("filter(range, on ? 20 : 3)"), 0);
    assert(!range.value() && range.min_string() == "3" && range.max_string() == "20");
}

static void files_and_samples(const Manager &manager, const Diagram &a) {
    auto [tenth, bound] = a * manager.constant(0.1).exact();
    tenth.save("tenth.spinney", bound);
    Bounded loaded = manager.load("tenth.spinney");
    assert(loaded.diagram == tenth && loaded.bound.total == bound.total && bound.total > 0);
    THROWS(OUTPUT, a.save("missing/a.spinney", {}));
    THROWS(INPUT, load_state("tenth.spinney"));
    simulate_file("flip.qasm", Settings().precision(80)).save("flip.spinney");
    Saved saved = describe_saved("flip.spinney");
    assert(saved.leaf_type == SPINNEY_LEAF_TYPE_BIG_COMPLEX && saved.precision == 80 && saved.is_state);
    assert(load_state("flip.spinney").amplitude("01").to_complex() == Complex(0, 1));
    assert(sample_file("flip.qasm", 9, 1).counts.at(0).first == "01");
    Samples samples = sample_text("qreg q[1]; U(1, 0, 0) q; reset q; U(pi, 0, 0) q;", 50, 1);
    assert(samples.counts.at(0).first == "1" && samples.counts.at(0).second == 50 && samples.bound.total < 1e-9);
}

static void reordering(const Manager &manager) {
    auto x = [&](uint32_t index) { return manager.variable(index); };
    Diagram pairs = (x(0) & x(3)) | (x(1) & x(4)) | (x(2) & x(5));
    Reordered sifted = manager.sift({pairs, manager.one()});
    assert(sifted.nodes_before == 14 && sifted.nodes_after == 6 && sifted.diagrams.at(1).is_one());
    assert(pairs.rename(sifted.order) == sifted.diagrams[0] && sifted.diagrams[0].rename(sifted.inverse()) == pairs);
    assert(manager.sift({pairs}, {{0, 1, 2}, {3, 4, 5}}).nodes_after == 14 && manager.sift({}).order.empty());
    THROWS(INVALID_ARGUMENT, manager.sift({pairs}, {{0, 1}, {1, 2}}));
}

int main() {
    Manager manager;
    Diagram a = manager.vector({1, 2, 3, 4}).exact(), b = manager.vector(Reals{2, 2, 4, 8}).exact();
    magnitudes();
    managers();
    ownership();
    arithmetic(manager, a, b);
    linear_algebra(manager, a, b);
    sets_and_reading(manager, a, b);
    reordering(manager);
    other_leaves();
    weighted_vectors(manager, a);
    circuits_and_chains();
    models();
    files_and_samples(manager, a);
}
