// One stripe of a batch: its coding, and the hashing of its pieces.
#pragma once

#include <optional>
#include <vector>

#include "common/base/ids.h"
#include "common/coding/work.h"

namespace ckpt::coding {

class StripeWork {
public:
    // `to_hash` has an entry for each fragment, empty for one that needs no digest; or no entries at all.
    StripeWork(Work work, std::size_t stripe_bytes, const std::vector<base::ByteView>& to_hash = {});

    const Work& work() const { return work_; }
    std::size_t stripe_bytes() const { return stripe_bytes_; }
    bool is_empty() const { return work_.steps().empty() && hashes_.empty(); }

    // Whether run() hashes each slice as soon as it is coded, which is faster than doing one after the other.
    bool fuses() const;
    void run();

    // The alternative to run(): after the work has been done in parts, each hash can run on any thread.
    std::size_t hash_count() const { return hashes_.size(); }
    void run_hash(std::size_t index);

    // Has one entry for each fragment.
    std::vector<base::Digest> digests() const;

private:
    struct Hash {
        base::ByteView piece;
        base::Digest digest{};
    };

    Work work_;
    std::size_t stripe_bytes_;
    std::vector<Hash> hashes_;                         // replicas share one
    std::vector<std::optional<std::size_t>> hash_of_;  // by fragment
};

}  // namespace ckpt::coding
