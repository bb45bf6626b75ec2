#include "cdrm/repair/fragment_search.h"

#include "common/segment/layout.h"

namespace ckpt::cdrm {

std::vector<base::StoreId> locate_fragments(const schemas::SegmentRecord& segment,
                                            const std::multimap<FragmentId, base::StoreId>& found) {
    const coding::Scheme scheme = segment::to_scheme(segment.shape.code);
    std::vector<std::map<base::StoreId, std::vector<unsigned>>> copies(scheme.shares());
    for (unsigned i = 0; i < scheme.fragments(); ++i) {
        for (auto [copy, end] = found.equal_range(FragmentId(segment.id, i)); copy != end; ++copy) {
            copies[scheme.share_of(i)][copy->second].push_back(i);
        }
    }

    std::vector<base::StoreId> stores(scheme.fragments());
    std::map<base::StoreId, unsigned> share_on;
    const auto assign = [&](unsigned index, const base::StoreId& store) {
        if (!stores[index].empty() || store.empty()) return;
        const unsigned share = scheme.share_of(index);
        if (share_on.try_emplace(store, share).first->second == share) stores[index] = store;
    };
    // Shares that are on only one store are assigned first, and then whole copies before partial ones.
    enum Round { only_copy, whole_copy, any_copy };
    for (const Round round : {only_copy, whole_copy, any_copy}) {
        for (const auto& by_store : copies) {
            for (const auto& [store, indices] : by_store) {
                if (round == only_copy && by_store.size() != 1) continue;
                if (round == whole_copy && indices.size() != scheme.fragments_per_share()) continue;
                for (const unsigned index : indices) assign(index, store);
            }
        }
    }
    // A fragment that was not found is assigned to the store that has the rest of its share, or else to where it was
    // written.
    for (unsigned i = 0; i < stores.size(); ++i) {
        for (const unsigned mate : scheme.fragments_of(scheme.share_of(i))) assign(i, stores[mate]);
        assign(i, segment.stores[i]);
    }
    return stores;
}

}  // namespace ckpt::cdrm
