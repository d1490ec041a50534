// Weighted vectors.

namespace spinney {

class Weighted : public detail::Handle<spinney_weighted, spinney_weighted_free> {
public:
    using Handle::Handle;

    Manager manager() const { return ask<Manager>(spinney_weighted_manager); }
    BoundedWeighted plus(const Weighted &b) const;
    BoundedWeighted scale(const Numbers &factor) const;
    BoundedWeighted transform(const LocalMatrix &matrix) const;
    Weighted times_power_of_two(int64_t exponent) const {
        return ask<Weighted>(spinney_weighted_times_power_of_two, exponent);
    }
    Bounded inner_product(const Weighted &b) const {
        return detail::bounded(spinney_weighted_inner_product, get(), b.get());
    }
    Bounded to_diagram(uint32_t n) const { return detail::bounded(spinney_weighted_to_diagram, get(), n); }
    Magnitude norm() const { return ask<Magnitude>(spinney_weighted_norm); }
    bool is_zero() const { return ask<bool>(spinney_weighted_is_zero); }
    Value evaluate(const std::vector<bool> &values) const {
        return ask<Value>(spinney_weighted_evaluate, detail::c_bools(values).get(), values.size());
    }
    size_t node_count() const { return ask<size_t>(spinney_weighted_node_count); }
};

/// A weighted vector, and a bound on its Euclidean distance from the exact result for the same operands.
struct [[nodiscard]] BoundedWeighted {
    Weighted vector;
    Bound bound;
    /// The vector, provided that nothing was rounded or merged.
    Weighted exact() const { return detail::check_exact(bound), vector; }
};

namespace detail {

template <class... Arguments> BoundedWeighted weighted(Arguments... arguments) {
    return bounded<BoundedWeighted, Weighted>(arguments...);
}

} // namespace detail

inline Weighted Manager::weighted_unit() const { return ask<Weighted>(spinney_manager_weighted_unit); }
inline BoundedWeighted Manager::weighted_vector(const Numbers &x) const {
    return detail::weighted(spinney_manager_weighted_vector, get(), x.get());
}
inline BoundedWeighted Diagram::to_weighted(uint32_t n) const {
    return detail::weighted(spinney_diagram_to_weighted, get(), n);
}
inline BoundedWeighted Weighted::plus(const Weighted &b) const {
    return detail::weighted(spinney_weighted_plus, get(), b.get());
}
inline BoundedWeighted Weighted::scale(const Numbers &factor) const {
    return detail::weighted(spinney_weighted_scale, get(), factor.get());
}
inline BoundedWeighted Weighted::transform(const LocalMatrix &matrix) const {
    return detail::weighted(spinney_weighted_transform, get(), matrix.get());
}

inline BoundedWeighted operator+(const Weighted &a, const Weighted &b) { return a.plus(b); }

} // namespace spinney
