// Ids for segments and checkpoints that let a catalog tell what it has freed from what it never knew.
//
// An id is 8 random bytes that name one start of the manager (its epoch), then a sequence number. The catalog keeps
// the last number issued in each epoch. An id at or below that, which no row names, was freed by this catalog. Any
// other id comes from a catalog that was lost, or is newer than this copy, and is never deleted.
#pragma once

#include <map>

#include "common/base/os/database.h"

namespace ckpt::cdrm {

class IdIssuer {
public:
    explicit IdIssuer(base::Database& database);

    // Inside the transaction that stores the id.
    template <typename Id>
    Id issue() {
        return Id::from(next_id());
    }

    // Moves the sequence on without an id, to date a change. Inside a transaction.
    std::uint64_t advance();
    std::uint64_t sequence() const { return sequence_; }

    bool has_issued(base::ByteView id) const;
    // Since the manager started, so that no other catalog can know it.
    bool is_recent(base::ByteView id) const { return Epoch::from(id.first(8)) == epoch_; }
    bool has_adopted_any() const { return database_.integer("SELECT 1 FROM adopted_ids LIMIT 1").has_value(); }

    // Makes a lost catalog's id this one's to free: that id alone, or with all before it in its epoch.
    // Inside a transaction.
    void adopt(base::ByteView id);
    void adopt_up_to(base::ByteView id);

private:
    using Epoch = base::FixedBytes<struct EpochTag, 8>;

    std::array<std::byte, 16> next_id();

    base::Database& database_;
    Epoch epoch_ = Epoch::random();
    std::uint64_t sequence_ = 0;
    std::map<Epoch, std::uint64_t> last_sequences_;
};

}  // namespace ckpt::cdrm
