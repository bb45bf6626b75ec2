#include "common/launch/rendezvous.h"

#include <utility>

#include "common/base/error.h"

namespace ckpt::launch {

void Rendezvous::join(unsigned rank, const std::string& address, Joined joined) {
    if (rank >= size_) base::fail(base::Code::invalid, "there is no rank {} in a job of {}", rank, size_);
    if (addresses_.try_emplace(rank, address).first->second != address) {
        base::fail(base::Code::conflict, "rank {} has joined its job already; each rank can run one parallel program",
                   rank);
    }
    waiting_[rank] = std::move(joined);
    if (addresses_.size() == size_) release_waiting();
}

void Rendezvous::release_waiting() {
    std::vector<std::string> all;
    if (addresses_.size() == size_ && !waiting_.empty()) {
        for (const auto& [rank, address] : addresses_) all.push_back(address);
    }
    for (const auto& [rank, joined] : std::exchange(waiting_, {})) joined(all);
}

std::optional<unsigned> Rendezvous::deserter() const {
    if (addresses_.empty()) return std::nullopt;
    for (const unsigned rank : exited_) {
        if (!left_.contains(rank)) return rank;
    }
    return std::nullopt;
}

}  // namespace ckpt::launch
