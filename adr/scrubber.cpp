#include "adr/scrubber.h"

#include <algorithm>
#include <random>

#include "common/base/os/offload.h"

namespace ckpt::adr {

using namespace std::chrono_literals;

Scrubber::Scrubber(base::EventLoop& loop, FragmentStore& store, const OwnerLimits& owner_limits, base::Duration period)
    : loop_(loop), store_(store), owner_limits_(owner_limits), period_(period) {
    schedule();
}

void Scrubber::schedule() {
    const base::Duration share = period_ / std::max<std::int64_t>(static_cast<std::int64_t>(pass_size_), 1);
    timer_ = loop_.after(std::clamp<base::Duration>(share, 10ms, 10min), [this] {
        if (owner_limits_.is_busy()) return schedule();
        // The store itself sets damage aside and reports it, so the outcome is of no use here.
        const auto work = [this] {
            check_next();
            return true;
        };
        base::offload(pool_, loop_, work, [this](const auto&) { schedule(); });
    });
}

void Scrubber::check_next() {
    if (checks_left_.empty()) {
        const FragmentStore::Contents contents = store_.contents();
        for (const schemas::FragmentKey& key : contents.fragments)
            checks_left_.emplace_back([this, key] { store_.check(key); });
        for (const base::CheckpointId& id : contents.records)
            checks_left_.emplace_back([this, id] { store_.read_record(id); });
        std::ranges::shuffle(checks_left_, std::mt19937(std::random_device()()));
        pass_size_ = checks_left_.size();
    }
    if (checks_left_.empty()) return;
    const base::Task check = std::move(checks_left_.back());
    checks_left_.pop_back();
    check();
}

}  // namespace ckpt::adr
