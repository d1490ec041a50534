// Errors, handles, numbers and settings.

namespace spinney {

using Complex = std::complex<double>;
using Variables = std::vector<uint32_t>;
/// Variables, each with its value.
using Assignment = std::vector<std::pair<uint32_t, bool>>;

inline const char *version() noexcept { return spinney_version(); }

class Error : public std::runtime_error {
public:
    Error(spinney_result code, const char *message) : std::runtime_error(message), code_(code) {}
    spinney_result code() const noexcept { return code_; }

private:
    spinney_result code_;
};

/// Throws unless a C function succeeded.
inline void check(spinney_result result) {
    if (result != SPINNEY_RESULT_OK) throw Error(result, spinney_last_error());
}

namespace detail {

/// Calls a function whose last parameter is its output.
template <class T, class Function, class... Arguments> T output(Function function, Arguments... arguments) {
    T out{};
    check(function(arguments..., &out));
    return out;
}

/// Calls a function whose last parameters are a buffer, its capacity and the size needed.
template <class Buffer, class Function, class... Arguments> Buffer filled(Function function, Arguments... arguments) {
    Buffer buffer(64, 0);
    size_t needed = 0;
    auto result = function(arguments..., buffer.data(), buffer.size(), &needed);
    if (result != SPINNEY_RESULT_BUFFER_TOO_SMALL) check(result);
    buffer.resize(needed);
    if (result != SPINNEY_RESULT_OK) check(function(arguments..., buffer.data(), buffer.size(), &needed));
    if constexpr (std::is_same_v<Buffer, std::string>) buffer.pop_back();
    return buffer;
}

/// Calls a function that writes 2^n entries.
template <class T, class Function, class... Arguments>
std::vector<T> dense(uint32_t n, Function function, Arguments... arguments) {
    if (n >= 8 * sizeof(size_t) - 5) throw Error(SPINNEY_RESULT_INVALID_ARGUMENT, "too many entries for an array");
    std::vector<T> entries(size_t{1} << n);
    check(function(arguments..., reinterpret_cast<double *>(entries.data()), entries.size()));
    return entries;
}

/// C would take the text before a NUL for the whole.
inline const char *c_string(const std::string &text) {
    if (text.find('\0') != text.npos) throw Error(SPINNEY_RESULT_INVALID_ARGUMENT, "a string contains NUL");
    return text.c_str();
}

inline std::vector<const char *> c_strings(const std::vector<std::string> &texts) {
    std::vector<const char *> pointers;
    for (const auto &text : texts) pointers.push_back(c_string(text));
    return pointers;
}

inline std::unique_ptr<bool[]> c_bools(const std::vector<bool> &values) {
    auto array = std::make_unique<bool[]>(values.size());
    for (size_t i = 0; i < values.size(); i++) array[i] = values[i];
    return array;
}

/// Pairs as two arrays. These are not vectors, since a vector of bool has no array.
template <class A, class B> struct Unzipped {
    explicit Unzipped(const std::vector<std::pair<A, B>> &pairs)
        : first(new A[pairs.size()]), second(new B[pairs.size()]) {
        for (size_t i = 0; i < pairs.size(); i++) first[i] = pairs[i].first, second[i] = pairs[i].second;
    }
    std::unique_ptr<A[]> first;
    std::unique_ptr<B[]> second;
};

template <auto Free> struct Deleter {
    template <class T> void operator()(T *handle) const noexcept { Free(handle); }
};

template <class T, auto Free, bool IsCopyable = true> class Handle {
public:
    using Raw = T;
    /// Takes over a handle from the C API.
    explicit Handle(T *owned) : handle_(owned, Deleter<Free>()) {}
    /// Lends the handle to the C API.
    const T *get() const noexcept { return handle_.get(); }

protected:
    template <class Out, class Function, class... Arguments> Out ask(Function function, Arguments... arguments) const {
        if constexpr (std::is_invocable_v<Function, const T *, Arguments..., Out *>)
            return output<Out>(function, get(), arguments...);
        else
            return Out(output<typename Out::Raw *>(function, get(), arguments...));
    }
    template <class Function, class... Arguments> std::string text(Function function, Arguments... arguments) const {
        return filled<std::string>(function, get(), arguments...);
    }
    template <class Function, class... Arguments> void change(Function function, Arguments... arguments) {
        check(function(handle_.get(), arguments...));
    }

private:
    std::conditional_t<IsCopyable, std::shared_ptr<T>, std::unique_ptr<T, Deleter<Free>>> handle_;
};

} // namespace detail

/// A number that is not negative and may lie far outside the range of a double. Its arithmetic rounds up.
struct Magnitude : spinney_magnitude {
    Magnitude(double value = 0) : spinney_magnitude(spinney_magnitude_from_double(value)) {}
    Magnitude(spinney_magnitude value) : spinney_magnitude(value) {}
    static Magnitude from_string(const std::string &text) {
        return detail::output<Magnitude>(spinney_magnitude_from_string, detail::c_string(text));
    }
    double to_double() const { return spinney_magnitude_to_double(*this); }
    std::string to_string(uint32_t digits = 3) const {
        return detail::filled<std::string>(spinney_magnitude_to_string, *this, digits);
    }
    Magnitude &operator+=(Magnitude other) { return *this = *this + other; }
    friend Magnitude operator+(Magnitude a, Magnitude b) { return spinney_magnitude_plus(a, b); }
    friend Magnitude operator*(Magnitude a, Magnitude b) { return spinney_magnitude_times(a, b); }
    friend bool operator==(Magnitude a, Magnitude b) { return spinney_magnitude_compare(a, b) == 0; }
    friend bool operator!=(Magnitude a, Magnitude b) { return !(a == b); }
    friend bool operator<(Magnitude a, Magnitude b) { return spinney_magnitude_compare(a, b) < 0; }
    friend bool operator>(Magnitude a, Magnitude b) { return b < a; }
    friend bool operator<=(Magnitude a, Magnitude b) { return !(b < a); }
    friend bool operator>=(Magnitude a, Magnitude b) { return !(a < b); }
    friend std::ostream &operator<<(std::ostream &stream, Magnitude a) { return stream << a.to_string(); }
};

struct Bound {
    Bound(spinney_bound bound = {}) : total(bound.total), rounding(bound.rounding), merging(bound.merging) {}
    Magnitude total, rounding, merging;
};

namespace detail {
inline void check_exact(const Bound &bound) {
    if (bound.total != 0) throw Error(SPINNEY_RESULT_ACCURACY, "the result is not exact");
}
} // namespace detail

/// One number or several, as doubles, complex numbers, or strings such as "0.1" and "1/3" that are read exactly.
class Numbers {
public:
    Numbers(std::vector<double> values) : doubles_(std::move(values)) {}
    Numbers(const std::vector<Complex> &values) : is_complex_(true) {
        for (auto value : values) doubles_.insert(doubles_.end(), {value.real(), value.imag()});
    }
    Numbers(std::vector<std::string> values)
        : strings_(std::make_shared<std::vector<std::string>>(std::move(values))),
          pointers_(detail::c_strings(*strings_)) {}
    Numbers(std::initializer_list<double> values) : doubles_(values) {}
    Numbers(std::initializer_list<Complex> values) : Numbers(std::vector<Complex>(values)) {}
    Numbers(std::initializer_list<std::string> values) : Numbers(std::vector<std::string>(values)) {}
    Numbers(double value) : doubles_{value} {}
    Numbers(Complex value) : Numbers(std::vector{value}) {}
    Numbers(const std::string &value) : Numbers(std::vector{value}) {}
    template <size_t Size> Numbers(const char (&value)[Size]) : Numbers(std::string(value)) {}
    /// Strings that are a real and an imaginary part in turn.
    static Numbers complex_strings(std::vector<std::string> parts) {
        if (parts.size() % 2) throw Error(SPINNEY_RESULT_INVALID_ARGUMENT, "an imaginary part is missing");
        Numbers numbers(std::move(parts));
        numbers.is_complex_ = true;
        return numbers;
    }
    /// A view for the C API, valid as long as this object.
    spinney_numbers get() const {
        size_t count = (doubles_.size() + pointers_.size()) / (is_complex_ ? 2 : 1);
        if (strings_) return (is_complex_ ? spinney_complex_strings : spinney_strings)(pointers_.data(), count);
        return (is_complex_ ? spinney_complexes : spinney_reals)(doubles_.data(), count);
    }

private:
    std::vector<double> doubles_;
    std::shared_ptr<const std::vector<std::string>> strings_; // Shared, so that a copy's pointers stay valid.
    std::vector<const char *> pointers_;
    bool is_complex_ = false;
};

/// A number at full precision, lent to your function for one call. No bound covers its rounding to doubles.
class ValueView {
public:
    explicit ValueView(const spinney_value *borrowed) : value_(borrowed) {}
    const spinney_value *get() const noexcept { return value_; }
    Complex to_complex() const {
        double real = 0, imaginary = 0;
        check(spinney_value_to_double(value_, &real, &imaginary));
        return {real, imaginary};
    }
    double to_double() const {
        Complex value = to_complex();
        if (value.imag() != 0) throw Error(SPINNEY_RESULT_LEAF_TYPE, "the value is not real");
        return value.real();
    }
    std::string to_string(spinney_part part = SPINNEY_PART_REAL) const {
        return detail::filled<std::string>(spinney_value_to_string, value_, part);
    }

protected:
    ValueView(const ValueView &) = default;
    ValueView &operator=(const ValueView &) = default;

private:
    const spinney_value *value_;
};

/// Such a number that you may keep. Moving it copies it, so that no view is left without its owner.
class Value : public ValueView {
public:
    using Raw = spinney_value;
    explicit Value(Raw *owned) : Value(std::shared_ptr<const Raw>(owned, detail::Deleter<spinney_value_free>())) {}
    explicit Value(std::shared_ptr<const Raw> owner) : ValueView(owner.get()), owner_(std::move(owner)) {}
    Value(const Value &) = default;
    Value &operator=(const Value &) = default;

private:
    std::shared_ptr<const Raw> owner_;
};

struct Cancel : detail::Handle<spinney_cancel, spinney_cancel_free> {
    Cancel() : Handle(detail::output<Raw *>(spinney_cancel_new)) {}
    void set(bool is_on) const noexcept { spinney_cancel_set(get(), is_on); }
};

class State;

class Settings : public detail::Handle<spinney_settings, spinney_settings_free, false> {
    template <class Function, class T> Settings &set(Function setter, T value) { return change(setter, value), *this; }
    template <class Function> Settings &set_text(Function setter, const std::string &value) {
        return set(setter, detail::c_string(value));
    }

public:
    Settings() : Handle(detail::output<Raw *>(spinney_settings_new)) {}
    Settings &precision(uint32_t bits) { return set(spinney_settings_set_precision, bits); }
    Settings &delta(Magnitude value) { return set(spinney_settings_set_delta, value); }
    Settings &max_error(Magnitude value) { return set(spinney_settings_set_max_error, value); }
    Settings &threads(size_t count) { return set(spinney_settings_set_threads, count); }
    Settings &memory(size_t bytes) { return set(spinney_settings_set_memory, bytes); }
    Settings &timeout(double seconds) { return set(spinney_settings_set_timeout, seconds); }
    Settings &cancel(const Cancel &value) { return set(spinney_settings_set_cancel, value.get()); }
    Settings &capacity(size_t slots) { return set(spinney_settings_set_capacity, slots); }
    Settings &strategy(spinney_strategy value) { return set(spinney_settings_set_strategy, value); }
    Settings &representation(spinney_representation value) { return set(spinney_settings_set_representation, value); }
    inline Settings &initial(const State &state);
    Settings &engine(spinney_engine value) { return set(spinney_settings_set_engine, value); }
    Settings &phases(spinney_phases value) { return set(spinney_settings_set_phases, value); }
    Settings &input(const std::string &name, const std::string &value) {
        return change(spinney_settings_set_input, detail::c_string(name), detail::c_string(value)), *this;
    }
    Settings &constants(const std::string &list) { return set_text(spinney_settings_set_constants, list); }
    Settings &property_constants(const std::string &list) {
        return set_text(spinney_settings_set_property_constants, list);
    }
    Settings &labels_file(const std::string &path) { return set_text(spinney_settings_set_labels_file, path); }
    Settings &labels_text(const std::string &labels) { return set_text(spinney_settings_set_labels_text, labels); }
};

namespace detail {
/// C would take settings that were moved from for the defaults, and so drop their limits.
inline const spinney_settings *c_settings(const Settings &settings) {
    if (!settings.get()) throw Error(SPINNEY_RESULT_NULL_POINTER, "the settings were moved from");
    return settings.get();
}
} // namespace detail

} // namespace spinney
