// The model checker.

namespace spinney {

struct Answer : detail::Handle<spinney_answer, spinney_answer_free> {
    using Handle::Handle;
    Value min() const { return ask<Value>(spinney_answer_min); }
    Value max() const { return ask<Value>(spinney_answer_max); }
    std::optional<Value> value() const {
        auto *value = ask<spinney_value *>(spinney_answer_value);
        return value ? std::optional(Value(value)) : std::nullopt;
    }
    bool is_boolean() const { return ask<bool>(spinney_answer_is_boolean); }
    bool holds() const { return ask<bool>(spinney_answer_holds); }
    bool is_infinite() const { return ask<bool>(spinney_answer_is_infinite); }
    std::string min_string() const { return text(spinney_answer_min_string); }
    std::string max_string() const { return text(spinney_answer_max_string); }
    Bound bound() const { return ask<spinney_bound>(spinney_answer_bound); }
    uint32_t precision() const { return ask<uint32_t>(spinney_answer_precision); }
    std::string states() const { return text(spinney_answer_states); }
    std::string initial_states() const { return text(spinney_answer_initial_states); }
    std::string notes() const { return text(spinney_answer_notes); }
};

struct Properties : detail::Handle<spinney_properties, spinney_properties_free> {
    using Handle::Handle;
    static Properties from_file(const std::string &path, const Settings &settings = {}) {
        using namespace detail;
        return Properties(output<Raw *>(spinney_properties_from_file, c_string(path), c_settings(settings)));
    }
    static Properties from_text(const std::string &text, const Settings &settings = {}) {
        using namespace detail;
        return Properties(output<Raw *>(spinney_properties_from_text, c_string(text), c_settings(settings)));
    }
    size_t count() const { return ask<size_t>(spinney_properties_count); }
    std::string name(size_t index) const { return Handle::text(spinney_properties_name, index); }
    std::string text(size_t index) const { return Handle::text(spinney_properties_text, index); }
};

struct Model : detail::Handle<spinney_model, spinney_model_free> {
    using Handle::Handle;
    static Model from_file(const std::string &path, const Settings &settings = {}) {
        using namespace detail;
        return Model(output<Raw *>(spinney_model_from_file, c_string(path), c_settings(settings)));
    }
    static Model from_text(const std::string &text, const Settings &settings = {}) {
        using namespace detail;
        return Model(output<Raw *>(spinney_model_from_text, c_string(text), c_settings(settings)));
    }
    spinney_kind kind() const { return spinney_kind(ask<uint32_t>(spinney_model_kind)); }
    spinney_engine engine() const { return spinney_engine(ask<uint32_t>(spinney_model_engine)); }
    std::string states() const { return text(spinney_model_states); }
    std::string initial_states() const { return text(spinney_model_initial_states); }
    std::string notes() const { return text(spinney_model_notes); }
    Answer check(const Properties &properties, size_t index, const Settings &settings = {}) const {
        return ask<Answer>(spinney_model_check, properties.get(), index, detail::c_settings(settings));
    }
};

inline Answer check_file(const std::string &path, const std::string &property, const Settings &settings = {}) {
    using namespace detail;
    return Answer(output<Answer::Raw *>(spinney_check_file, c_string(path), c_string(property), c_settings(settings)));
}
inline Answer check_text(const std::string &text, const std::string &property, const Settings &settings = {}) {
    using namespace detail;
    return Answer(output<Answer::Raw *>(spinney_check_text, c_string(text), c_string(property), c_settings(settings)));
}

} // namespace spinney
