// Worst-case bounds, the simulator and saved files.

namespace spinney {

class WorstCase : public detail::Handle<spinney_worst_case, spinney_worst_case_free, false> {
public:
    WorstCase(uint32_t n, uint32_t precision, bool is_complex)
        : Handle(detail::output<Raw *>(spinney_worst_case_new, n, precision, is_complex)) {}
    WorstCase(const Diagram &matrix, const Diagram &vector, uint32_t n)
        : Handle(detail::output<Raw *>(spinney_worst_case_of_product, matrix.get(), vector.get(), n)) {}
    WorstCase &set_scale(Magnitude value) { return change(spinney_worst_case_set_scale, value), *this; }
    WorstCase &set_epsilon(Magnitude value) { return change(spinney_worst_case_set_epsilon, value), *this; }
    Magnitude scale() const { return ask<Magnitude>(spinney_worst_case_scale); }
    Bound full(Magnitude delta) const { return ask<spinney_bound>(spinney_worst_case_full, delta); }
    Bound first_order(Magnitude delta) const { return ask<spinney_bound>(spinney_worst_case_first_order, delta); }
    struct Advice { Magnitude delta; uint32_t precision; };
    Advice advise(Magnitude allowed) const {
        Advice advice{};
        return check(spinney_worst_case_advise(get(), allowed, &advice.delta, &advice.precision)), advice;
    }
    uint32_t precision_for(Magnitude allowed) const { return ask<uint32_t>(spinney_worst_case_precision_for, allowed); }
};

struct Samples {
    std::vector<std::pair<std::string, uint64_t>> counts;
    Bound bound;
};

namespace detail {

template <class T> std::vector<std::pair<std::string, T>> list(spinney_outcomes *outcomes) {
    std::shared_ptr<spinney_outcomes> owner(outcomes, spinney_outcomes_free);
    std::vector<std::pair<std::string, T>> items;
    for (size_t i = 0, count = output<size_t>(spinney_outcomes_count, outcomes); i < count; i++) {
        const char *bits = nullptr;
        uint64_t shots = 0;
        auto *value = output<const spinney_value *>(spinney_outcomes_get, outcomes, i, &bits, &shots);
        if constexpr (std::is_same_v<T, Value>) items.emplace_back(bits, Value({owner, value}));
        else items.emplace_back(bits, shots);
    }
    return items;
}

template <class Function, class... Arguments> Samples samples(Function function, Arguments... arguments) {
    spinney_outcomes *outcomes = nullptr;
    auto bound = output<spinney_bound>(function, arguments..., &outcomes);
    return {list<uint64_t>(outcomes), bound};
}

} // namespace detail

struct Observable : detail::Handle<spinney_observable, spinney_observable_free> {
    using Handle::Handle;
    static Observable from_text(const std::string &text, const Settings &settings = {}) {
        using namespace detail;
        return Observable(output<Raw *>(spinney_observable_from_text, c_string(text), c_settings(settings)));
    }
    static Observable from_file(const std::string &path, const Settings &settings = {}) {
        using namespace detail;
        return Observable(output<Raw *>(spinney_observable_from_file, c_string(path), c_settings(settings)));
    }
};

class State : public detail::Handle<spinney_state, spinney_state_free> {
public:
    using Handle::Handle;
    static State from_complexes(const std::vector<Complex> &amplitudes, const Settings &settings = {}) {
        using namespace detail;
        auto *parts = reinterpret_cast<const double *>(amplitudes.data());
        return State(output<Raw *>(spinney_state_from_complexes, parts, amplitudes.size(), c_settings(settings)));
    }
    uint32_t qubits() const { return ask<uint32_t>(spinney_state_qubits); }
    uint32_t precision() const { return ask<uint32_t>(spinney_state_precision); }
    Magnitude delta() const { return ask<Magnitude>(spinney_state_delta); }
    Bound bound() const { return ask<spinney_bound>(spinney_state_bound); }
    spinney_representation representation() const {
        return spinney_representation(ask<uint32_t>(spinney_state_representation));
    }
    State to_representation(spinney_representation form) const {
        return ask<State>(spinney_state_to_representation, form);
    }
    size_t node_count() const { return ask<size_t>(spinney_state_node_count); }
    Value amplitude(const std::string &bits) const { return ask<Value>(spinney_state_amplitude, detail::c_string(bits)); }
    std::vector<Complex> to_complexes() const {
        return detail::dense<Complex>(qubits(), spinney_state_to_complexes, get());
    }
    std::vector<std::pair<std::string, Value>> largest(size_t count) const {
        return detail::list<Value>(ask<spinney_outcomes *>(spinney_state_largest, count));
    }
    std::vector<std::pair<std::string, uint64_t>> sample(uint64_t shots, uint64_t seed) const {
        return detail::list<uint64_t>(ask<spinney_outcomes *>(spinney_state_sample, shots, seed));
    }
    struct Expectation { Value value; Magnitude bound; };
    Expectation expectation(const Observable &observable) const {
        spinney_value *value = nullptr;
        auto bound = ask<Magnitude>(spinney_state_expectation, observable.get(), &value);
        return {Value(value), bound};
    }
    struct Marginal { std::vector<std::pair<std::string, Value>> probabilities; Magnitude bound; };
    Marginal marginal(const std::vector<uint32_t> &qubits) const {
        spinney_outcomes *outcomes = nullptr;
        auto bound = ask<Magnitude>(spinney_state_marginal, qubits.data(), qubits.size(), &outcomes);
        return {detail::list<Value>(outcomes), bound};
    }
    struct Difference { Magnitude largest, euclidean; };
    Difference difference(const State &b) const {
        Difference out;
        return check(spinney_state_difference(get(), b.get(), &out.largest, &out.euclidean)), out;
    }
    void save(const std::string &path) const { check(spinney_state_save(get(), detail::c_string(path))); }
};

inline Settings &Settings::initial(const State &state) {
    // C would take a state that was moved from for the default start.
    if (!state.get()) throw Error(SPINNEY_RESULT_NULL_POINTER, "the state was moved from");
    return set(spinney_settings_set_initial, state.get());
}

inline State simulate_file(const std::string &path, const Settings &settings = {}) {
    using namespace detail;
    return State(output<State::Raw *>(spinney_simulate_file, c_string(path), c_settings(settings)));
}
inline State simulate_text(const std::string &text, const Settings &settings = {}) {
    using namespace detail;
    return State(output<State::Raw *>(spinney_simulate_text, c_string(text), c_settings(settings)));
}
inline std::string circuit_notes_file(const std::string &path, const Settings &settings = {}) {
    using namespace detail;
    return filled<std::string>(spinney_circuit_notes_file, c_string(path), c_settings(settings));
}
inline std::string circuit_notes_text(const std::string &text, const Settings &settings = {}) {
    using namespace detail;
    return filled<std::string>(spinney_circuit_notes_text, c_string(text), c_settings(settings));
}
inline Samples sample_file(const std::string &path, uint64_t shots, uint64_t seed, const Settings &settings = {}) {
    return detail::samples(spinney_sample_file, detail::c_string(path), shots, seed, detail::c_settings(settings));
}
inline Samples sample_text(const std::string &text, uint64_t shots, uint64_t seed, const Settings &settings = {}) {
    return detail::samples(spinney_sample_text, detail::c_string(text), shots, seed, detail::c_settings(settings));
}

inline State load_state(const std::string &path, const Settings &settings = {}) {
    using namespace detail;
    return State(output<State::Raw *>(spinney_state_load, c_string(path), c_settings(settings)));
}

struct Saved { spinney_leaf_type leaf_type; uint32_t precision; bool is_state; };
inline Saved describe_saved(const std::string &path, const Settings &settings = {}) {
    using namespace detail;
    uint32_t type = 0, precision = 0;
    bool is_state = output<bool>(spinney_describe_saved, c_string(path), c_settings(settings), &type, &precision);
    return {spinney_leaf_type(type), precision, is_state};
}

} // namespace spinney
