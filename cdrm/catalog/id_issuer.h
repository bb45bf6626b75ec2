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

    // Returns a new id. Call it inside the transaction that stores the id.
    template <typename Id>
    Id issue() {
        return Id::from(next_id());
    }

    // Moves the sequence on without issuing an id, so that a change can be dated. Call it inside a transaction.
    std::uint64_t advance();
    std::uint64_t sequence() const { return sequence_; }

    bool has_issued(base::ByteView id) const;
    // Whether the id was issued since the catalog was last read, in which case no other catalog can know it.
    bool is_recent(base::ByteView id) const { return Epoch::from(id.first(8)) == epoch_; }
    bool has_adopted_any() const { return database_.integer("SELECT 1 FROM adopted_ids LIMIT 1").has_value(); }

    // These make an id from a lost catalog this one's to free: the first that id alone, the second also all before it
    // in its epoch. Call them inside a transaction.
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
