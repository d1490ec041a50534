// Variable reordering.

namespace spinney {

/// What Manager::sift found.
struct Reordered {
    /// Pairs of variables, as Diagram::rename takes them.
    using Order = std::vector<std::pair<uint32_t, uint32_t>>;

    /// The given diagrams, each renamed by `order`.
    std::vector<Diagram> diagrams;
    /// The old and the new number of each variable, sorted by the old.
    Order order;
    /// The inner nodes of all the diagrams together.
    size_t nodes_before = 0, nodes_after = 0;

    /// The way back to the old order, sorted by the new number.
    Order inverse() const {
        Order pairs;
        for (auto [from, to] : order) pairs.emplace_back(to, from);
        return std::sort(pairs.begin(), pairs.end()), pairs;
    }
};

inline Reordered Manager::sift(const std::vector<Diagram> &diagrams, const std::vector<Variables> &groups) const {
    std::vector<const spinney_diagram *> handles;
    for (const auto &diagram : diagrams) handles.push_back(diagram.get());
    Variables grouped;
    std::vector<size_t> sizes;
    for (const auto &group : groups) {
        grouped.insert(grouped.end(), group.begin(), group.end());
        sizes.push_back(group.size());
    }
    std::unique_ptr<spinney_reordered, detail::Deleter<spinney_reordered_free>> found(ask<spinney_reordered *>(
        spinney_manager_sift, handles.data(), handles.size(), grouped.data(), sizes.data(), sizes.size()));

    Reordered result;
    for (size_t i = 0; i < diagrams.size(); i++)
        result.diagrams.emplace_back(detail::output<spinney_diagram *>(spinney_reordered_diagram, found.get(), i));
    const uint32_t *from = nullptr, *to = nullptr;
    auto count = detail::output<size_t>(spinney_reordered_order, found.get(), &from, &to);
    for (size_t i = 0; i < count; i++) result.order.emplace_back(from[i], to[i]);
    check(spinney_reordered_node_counts(found.get(), &result.nodes_before, &result.nodes_after));
    return result;
}

} // namespace spinney
