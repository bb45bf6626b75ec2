#include "common/segment/margin.h"

#include <algorithm>
#include <numeric>

namespace ckpt::segment {

int margin_of_groups(unsigned needed, std::vector<unsigned> readable) {
    // The worst luck takes the largest groups first.
    std::ranges::sort(readable);
    int margin = -1;
    for (unsigned left = std::reduce(readable.begin(), readable.end()); left >= needed; readable.pop_back()) {
        left -= readable.back();
        ++margin;
    }
    return margin;
}

int node_margin(const coding::Scheme& scheme, const std::vector<bool>& readable) {
    std::vector<unsigned> by_share(scheme.shares());
    for (unsigned fragment = 0; fragment < scheme.fragments(); ++fragment) {
        if (readable.at(fragment)) ++by_share[scheme.share_of(fragment)];
    }
    unsigned at_hand = std::reduce(by_share.begin(), by_share.end());
    if (at_hand >= scheme.data) return margin_of_groups(scheme.data, std::move(by_share));

    std::ranges::sort(by_share);
    int returned = 0;
    while (at_hand < scheme.data) at_hand += scheme.fragments_per_share() - by_share[returned++];
    return -returned;
}

}  // namespace ckpt::segment
