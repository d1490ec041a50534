// Managers and diagrams.

namespace spinney {

struct Bounded;
struct BoundedWeighted;
class LocalMatrix;
class Manager;
struct Reordered;
class Weighted;

class Diagram : public detail::Handle<spinney_diagram, spinney_diagram_free, false> {
public:
    using Handle::Handle;
    // Most diagrams are never copied, so a copy is a new C handle, and a result needs no count of its own.
    Diagram(const Diagram &other) noexcept : Handle(other.get() ? other.ask<Raw *>(spinney_diagram_clone) : nullptr) {}
    Diagram(Diagram &&) noexcept = default;
    Diagram &operator=(const Diagram &other) noexcept { return *this = Diagram(other); }
    Diagram &operator=(Diagram &&) noexcept = default;
    /// Gets the leaf and the variables of a path, and returns whether to go on.
    using Visitor = std::function<bool(const ValueView &, const Assignment &)>;

    Manager manager() const;
    bool operator==(const Diagram &b) const { return ask<bool>(spinney_diagram_equal, b.get()); }
    bool operator!=(const Diagram &b) const { return !(*this == b); }
    uint64_t hash() const { return ask<uint64_t>(spinney_diagram_hash); }

    // Arithmetic, entry by entry.
    Bounded apply(spinney_operator operation, const Diagram &b) const;
    Bounded apply(spinney_operator operation, const Diagram &b, spinney_norm norm, uint32_t n) const;
    Bounded map(spinney_function function) const;
    /// `function` takes doubles, Complex or `const ValueView &`, and returns one number that Numbers accepts. It may
    /// run on several threads at once, and must not use diagrams. The first exception that it throws is rethrown here.
    /// The bound covers neither its arithmetic nor the rounding of wider leaves to its arguments.
    template <class Function> Bounded apply_with(const Diagram &b, const Function &function) const;
    template <class Function> Bounded map_with(const Function &function) const;
    Bounded reduce(spinney_reduction reduction, const Variables &variables) const;
    Bounded multiply_and_sum(const Diagram &b, const Variables &variables) const;
    Value least() const { return ask<Value>(spinney_diagram_least); }
    Value greatest() const { return ask<Value>(spinney_diagram_greatest); }
    Magnitude norm(spinney_norm kind, uint32_t n) const { return ask<Magnitude>(spinney_diagram_norm, kind, n); }
    Magnitude distance(const Diagram &b, spinney_norm kind, uint32_t n) const {
        return ask<Magnitude>(spinney_diagram_distance, b.get(), kind, n);
    }
    Magnitude max_difference(const Diagram &b) const { return ask<Magnitude>(spinney_diagram_max_difference, b.get()); }
    Magnitude max_relative_difference(const Diagram &b) const {
        return ask<Magnitude>(spinney_diagram_max_relative_difference, b.get());
    }

    // Linear algebra.
    Bounded multiply(const Diagram &vector, spinney_norm norm, uint32_t n) const;
    Bounded multiply_transposed(const Diagram &vector, spinney_norm norm, uint32_t n) const;
    Bounded transform(const LocalMatrix &matrix, spinney_norm norm, uint32_t n) const;
    Bounded matrix_product(const Diagram &b, uint32_t n) const;
    Bounded inner_product(const Diagram &b, uint32_t n) const;
    Bounded kronecker(const Diagram &b, uint32_t offset) const;
    Bounded adjoint(uint32_t n) const;
    BoundedWeighted to_weighted(uint32_t n) const;
    Diagram transpose(uint32_t n) const { return ask<Diagram>(spinney_diagram_transpose, n); }
    Diagram as_rows(uint32_t n) const { return ask<Diagram>(spinney_diagram_as_rows, n); }
    Diagram as_columns(uint32_t n) const { return ask<Diagram>(spinney_diagram_as_columns, n); }

    // Sets, relations and variables, all exact.
    Diagram compare(spinney_comparison comparison, const Diagram &b) const {
        return ask<Diagram>(spinney_diagram_compare, comparison, b.get());
    }
    Diagram threshold(spinney_comparison comparison, const Numbers &number) const {
        return ask<Diagram>(spinney_diagram_threshold, comparison, number.get());
    }
    Diagram nonzero() const { return ask<Diagram>(spinney_diagram_nonzero); }
    Diagram connect(spinney_connective connective, const Diagram &b) const {
        return ask<Diagram>(spinney_diagram_connect, connective, b.get());
    }
    Diagram operator~() const { return ask<Diagram>(spinney_diagram_not); }
    Diagram operator&(const Diagram &b) const { return connect(SPINNEY_CONNECTIVE_AND, b); }
    Diagram operator|(const Diagram &b) const { return connect(SPINNEY_CONNECTIVE_OR, b); }
    Diagram operator^(const Diagram &b) const { return connect(SPINNEY_CONNECTIVE_XOR, b); }
    Diagram if_then_else(const Diagram &then, const Diagram &otherwise) const {
        return ask<Diagram>(spinney_diagram_if_then_else, then.get(), otherwise.get());
    }
    Diagram exists(const Variables &v) const { return ask<Diagram>(spinney_diagram_exists, v.data(), v.size()); }
    Diagram for_all(const Variables &v) const { return ask<Diagram>(spinney_diagram_for_all, v.data(), v.size()); }
    Diagram and_exists(const Diagram &b, const Variables &v) const {
        return ask<Diagram>(spinney_diagram_and_exists, b.get(), v.data(), v.size());
    }
    Diagram successors(const Diagram &states, uint32_t n) const {
        return ask<Diagram>(spinney_diagram_successors, states.get(), n);
    }
    Diagram predecessors(const Diagram &states, uint32_t n) const {
        return ask<Diagram>(spinney_diagram_predecessors, states.get(), n);
    }
    Diagram rename(const std::vector<std::pair<uint32_t, uint32_t>> &moves) const {
        detail::Unzipped arrays(moves);
        return ask<Diagram>(spinney_diagram_rename, arrays.first.get(), arrays.second.get(), moves.size());
    }
    Diagram restrict(const Assignment &values) const {
        detail::Unzipped arrays(values);
        return ask<Diagram>(spinney_diagram_restrict, arrays.first.get(), arrays.second.get(), values.size());
    }

    // Reading.
    uint32_t top_variable() const { return ask<uint32_t>(spinney_diagram_top_variable); }
    /// The halves where the top variable is false and true.
    std::pair<Diagram, Diagram> children() const {
        Raw *low = nullptr;
        std::unique_ptr<Raw, detail::Deleter<spinney_diagram_free>> high(ask<Raw *>(spinney_diagram_children, &low));
        return {Diagram(low), Diagram(high.release())};
    }
    Value value() const { return ask<Value>(spinney_diagram_value); }
    bool is_zero() const { return ask<bool>(spinney_diagram_is_zero); }
    bool is_one() const { return ask<bool>(spinney_diagram_is_one); }
    Value evaluate(const std::vector<bool> &values) const {
        return ask<Value>(spinney_diagram_evaluate, detail::c_bools(values).get(), values.size());
    }
    std::vector<double> to_reals(uint32_t n) const {
        return detail::dense<double>(n, spinney_diagram_to_reals, get(), n);
    }
    std::vector<Complex> to_complexes(uint32_t n) const {
        return detail::dense<Complex>(n, spinney_diagram_to_complexes, get(), n);
    }
    struct NodeCount { size_t inner, leaves; };
    NodeCount node_count() const {
        NodeCount count{};
        return check(spinney_diagram_node_count(get(), &count.inner, &count.leaves)), count;
    }
    std::string nonzero_count(uint32_t n) const { return text(spinney_diagram_nonzero_count, n); }
    Variables support() const { return detail::filled<Variables>(spinney_diagram_support, get()); }
    std::string to_dot(const std::vector<std::string> &names = {}, uint32_t flags = 0) const {
        return text(spinney_diagram_to_dot, detail::c_strings(names).data(), names.size(), flags);
    }
    /// The bound is saved with the diagram: give {} for an exact one.
    void save(const std::string &path, const Bound &bound) const {
        spinney_bound raw{bound.total, bound.rounding, bound.merging};
        check(spinney_diagram_save(get(), detail::c_string(path), &raw));
    }
    void for_each_path(const Visitor &visitor) const { walk(ask<spinney_cursor *>(spinney_diagram_paths), visitor); }
    void for_each_entry(uint32_t n, const Visitor &visitor) const {
        walk(ask<spinney_cursor *>(spinney_diagram_entries, n), visitor);
    }

private:
    static void walk(spinney_cursor *cursor, const Visitor &visitor) {
        std::unique_ptr<spinney_cursor, detail::Deleter<spinney_cursor_free>> owner(cursor);
        for (Assignment path;; path.clear()) {
            const spinney_value *leaf = nullptr;
            const uint32_t *variables = nullptr;
            const bool *values = nullptr;
            size_t count = 0;
            check(spinney_cursor_next(cursor, &leaf, &variables, &values, &count));
            for (size_t i = 0; leaf && i < count; i++) path.emplace_back(variables[i], values[i]);
            if (!leaf || !visitor(ValueView(leaf), path)) return;
        }
    }
};

/// A diagram, and a bound on its distance from the exact result for the same operands.
struct [[nodiscard]] Bounded {
    Diagram diagram;
    Bound bound;
    /// The diagram, provided that nothing was rounded or merged.
    Diagram exact() const { return detail::check_exact(bound), diagram; }
};

namespace detail {

/// Calls a function whose last parameters are a new object and its bound.
template <class Result = Bounded, class Object = Diagram, class Function, class... Arguments>
Result bounded(Function function, Arguments... arguments) {
    typename Object::Raw *object = nullptr;
    auto bound = output<spinney_bound>(function, arguments..., &object);
    return {Object(object), bound};
}

/// Calls a leaf function with the kind of argument that it takes.
template <class Function, class... Views> Numbers call(const Function &function, const Views &...views) {
    if constexpr (std::is_invocable_v<const Function &, const Views &...>) return function(views...);
    else if constexpr (std::is_invocable_v<const Function &, decltype(views.to_complex())...>)
        return function(views.to_complex()...);
    else return function(views.to_double()...);
}

/// Runs an operation with a callback, and carries an exception around the C code in between.
template <class Callback, class Function, class... Arguments>
Bounded with_callback(Callback callback, Function function, Arguments... arguments) {
    struct Context { Callback &callback; std::exception_ptr thrown; std::mutex lock; } context{callback, {}, {}};
    spinney_callback guarded = [](void *user, const spinney_value *a, const spinney_value *b, spinney_value *result) {
        auto &shared = *static_cast<Context *>(user);
        try {
            check(spinney_value_set(result, shared.callback(ValueView(a), ValueView(b)).get()));
            return 0;
        } catch (...) {
            std::lock_guard<std::mutex> guard(shared.lock);
            if (!shared.thrown) shared.thrown = std::current_exception();
            return 1;
        }
    };
    try {
        return bounded(function, arguments..., guarded, &context);
    } catch (const Error &) {
        if (context.thrown) std::rethrow_exception(context.thrown);
        throw;
    }
}

} // namespace detail

class Manager : public detail::Handle<spinney_manager, spinney_manager_free> {
public:
    using Handle::Handle;
    explicit Manager(spinney_leaf_type type = SPINNEY_LEAF_TYPE_DOUBLE, const Settings &settings = {})
        : Handle(detail::output<Raw *>(spinney_manager_new, type, detail::c_settings(settings))) {}

    spinney_leaf_type leaf_type() const { return spinney_leaf_type(ask<uint32_t>(spinney_manager_leaf_type)); }
    uint32_t precision() const { return ask<uint32_t>(spinney_manager_precision); }
    Magnitude delta() const { return ask<Magnitude>(spinney_manager_delta); }
    void set_cancelled(bool is_on) const { check(spinney_manager_set_cancelled(get(), is_on)); }
    void set_step_limit(uint64_t steps) const { check(spinney_manager_set_step_limit(get(), steps)); }
    void collect() const { check(spinney_manager_collect(get())); }
    uint64_t statistic(spinney_statistic which) const { return ask<uint64_t>(spinney_manager_statistic, which); }

    Diagram zero() const { return ask<Diagram>(spinney_manager_zero); }
    Diagram one() const { return ask<Diagram>(spinney_manager_one); }
    Diagram variable(uint32_t index) const { return ask<Diagram>(spinney_manager_variable, index); }
    Diagram identity(uint32_t n) const { return ask<Diagram>(spinney_manager_identity, n); }
    Diagram node(uint32_t index, const Diagram &low, const Diagram &high) const {
        return ask<Diagram>(spinney_manager_node, index, low.get(), high.get());
    }
    Diagram cube(const Assignment &values) const {
        detail::Unzipped arrays(values);
        return ask<Diagram>(spinney_manager_cube, arrays.first.get(), arrays.second.get(), values.size());
    }
    Bounded constant(const Numbers &x) const { return detail::bounded(spinney_manager_constant, get(), x.get()); }
    Bounded vector(const Numbers &x) const { return detail::bounded(spinney_manager_vector, get(), x.get()); }
    Bounded matrix(const Numbers &x) const { return detail::bounded(spinney_manager_matrix, get(), x.get()); }
    Bounded sparse_vector(uint32_t n, const std::vector<uint64_t> &indices, const Numbers &x) const {
        return detail::bounded(spinney_manager_sparse_vector, get(), n, places(indices, x), x.get());
    }
    Bounded sparse_matrix(uint32_t n, const std::vector<uint64_t> &rows, const std::vector<uint64_t> &columns,
                          const Numbers &x) const {
        return detail::bounded(spinney_manager_sparse_matrix, get(), n, places(rows, x), places(columns, x), x.get());
    }
    Weighted weighted_unit() const;
    BoundedWeighted weighted_vector(const Numbers &x) const;
    Bounded import(const Diagram &other) const { return detail::bounded(spinney_manager_import, get(), other.get()); }
    Bounded load(const std::string &path) const {
        return detail::bounded(spinney_manager_load, get(), detail::c_string(path));
    }
    Reordered sift(const std::vector<Diagram> &diagrams, const std::vector<Variables> &groups = {}) const;

private:
    static const uint64_t *places(const std::vector<uint64_t> &indices, const Numbers &x) {
        if (indices.size() != x.get().count) throw Error(SPINNEY_RESULT_INVALID_ARGUMENT, "each value needs one place");
        return indices.data();
    }
};

class LocalMatrix : public detail::Handle<spinney_local_matrix, spinney_local_matrix_free, false> {
public:
    LocalMatrix(const Manager &manager, uint32_t target, const Numbers &entries, const Variables &selectors = {})
        : Handle(detail::output<Raw *>(spinney_local_matrix_new, manager.get(), target, entries.get(),
                                       selectors.data(), selectors.size())) {}
    LocalMatrix &add_control(uint32_t variable, bool value = true) {
        return change(spinney_local_matrix_add_control, variable, value), *this;
    }
    Bounded to_diagram(uint32_t n) const { return detail::bounded(spinney_local_matrix_to_diagram, get(), n); }
};

inline Manager Diagram::manager() const { return ask<Manager>(spinney_diagram_manager); }
inline Bounded Diagram::apply(spinney_operator operation, const Diagram &b) const {
    return detail::bounded(spinney_diagram_apply, get(), operation, b.get());
}
inline Bounded Diagram::apply(spinney_operator operation, const Diagram &b, spinney_norm norm, uint32_t n) const {
    return detail::bounded(spinney_diagram_apply_measured, get(), operation, b.get(), norm, n);
}
inline Bounded Diagram::map(spinney_function function) const {
    return detail::bounded(spinney_diagram_map, get(), function);
}
template <class Function> Bounded Diagram::apply_with(const Diagram &b, const Function &function) const {
    auto callback = [&](const ValueView &x, const ValueView &y) { return detail::call(function, x, y); };
    return detail::with_callback(callback, spinney_diagram_apply_with, get(), b.get());
}
template <class Function> Bounded Diagram::map_with(const Function &function) const {
    auto callback = [&](const ValueView &x, const ValueView &) { return detail::call(function, x); };
    return detail::with_callback(callback, spinney_diagram_map_with, get());
}
inline Bounded Diagram::reduce(spinney_reduction reduction, const Variables &variables) const {
    return detail::bounded(spinney_diagram_reduce, get(), reduction, variables.data(), variables.size());
}
inline Bounded Diagram::multiply_and_sum(const Diagram &b, const Variables &variables) const {
    return detail::bounded(spinney_diagram_multiply_and_sum, get(), b.get(), variables.data(), variables.size());
}
inline Bounded Diagram::multiply(const Diagram &vector, spinney_norm norm, uint32_t n) const {
    return detail::bounded(spinney_diagram_multiply, get(), vector.get(), norm, n);
}
inline Bounded Diagram::multiply_transposed(const Diagram &vector, spinney_norm norm, uint32_t n) const {
    return detail::bounded(spinney_diagram_multiply_transposed, get(), vector.get(), norm, n);
}
inline Bounded Diagram::transform(const LocalMatrix &matrix, spinney_norm norm, uint32_t n) const {
    return detail::bounded(spinney_diagram_transform, get(), matrix.get(), norm, n);
}
inline Bounded Diagram::matrix_product(const Diagram &b, uint32_t n) const {
    return detail::bounded(spinney_diagram_matrix_product, get(), b.get(), n);
}
inline Bounded Diagram::inner_product(const Diagram &b, uint32_t n) const {
    return detail::bounded(spinney_diagram_inner_product, get(), b.get(), n);
}
inline Bounded Diagram::kronecker(const Diagram &b, uint32_t offset) const {
    return detail::bounded(spinney_diagram_kronecker, get(), b.get(), offset);
}
inline Bounded Diagram::adjoint(uint32_t n) const { return detail::bounded(spinney_diagram_adjoint, get(), n); }

inline Bounded operator+(const Diagram &a, const Diagram &b) { return a.apply(SPINNEY_OPERATOR_PLUS, b); }
inline Bounded operator-(const Diagram &a, const Diagram &b) { return a.apply(SPINNEY_OPERATOR_MINUS, b); }
/// Entry by entry. The product of a matrix and a vector is Diagram::multiply.
inline Bounded operator*(const Diagram &a, const Diagram &b) { return a.apply(SPINNEY_OPERATOR_TIMES, b); }
inline Bounded operator/(const Diagram &a, const Diagram &b) { return a.apply(SPINNEY_OPERATOR_DIVIDE, b); }
inline Bounded operator-(const Diagram &a) { return a.map(SPINNEY_FUNCTION_NEGATE); }

} // namespace spinney

template <> struct std::hash<spinney::Diagram> {
    size_t operator()(const spinney::Diagram &diagram) const { return static_cast<size_t>(diagram.hash()); }
};
