#include "cdrm/catalog/id_issuer.h"

#include <algorithm>
#include <boost/endian/conversion.hpp>

namespace ckpt::cdrm {
namespace {

std::uint64_t sequence_of(base::ByteView id) {
    return boost::endian::load_big_u64(reinterpret_cast<const unsigned char*>(&id[8]));
}

}  // namespace

IdIssuer::IdIssuer(base::Database& database) : database_(database) {
    database_.each("SELECT epoch, last_sequence FROM epochs", {}, [&](const base::SqlRow& row) {
        const std::uint64_t last = row.count(1);
        last_sequences_[row.id<Epoch>(0)] = last;
        sequence_ = std::max(sequence_, last);
    });
}

std::uint64_t IdIssuer::advance() {
    last_sequences_[epoch_] = ++sequence_;
    database_.run("INSERT OR REPLACE INTO epochs VALUES (?, ?)", {epoch_, sequence_});
    return sequence_;
}

std::array<std::byte, 16> IdIssuer::next_id() {
    std::array<std::byte, 16> id{};
    std::ranges::copy(epoch_.bytes, id.begin());
    boost::endian::store_big_u64(reinterpret_cast<unsigned char*>(&id[8]), advance());
    return id;
}

bool IdIssuer::has_issued(base::ByteView id) const {
    const auto last = last_sequences_.find(Epoch::from(id.first(8)));
    return (last != last_sequences_.end() && sequence_of(id) <= last->second) ||
           database_.integer("SELECT 1 FROM adopted_ids WHERE id = ?", {id}).has_value();
}

void IdIssuer::adopt(base::ByteView id) {
    database_.run("INSERT OR IGNORE INTO adopted_ids VALUES (?)", {id});
}

void IdIssuer::adopt_up_to(base::ByteView id) {
    // No manager issues this many ids, so such an id comes from a damaged file name. It is adopted alone, since
    // otherwise it would use up this catalog's numbers.
    constexpr std::uint64_t implausible_sequence = std::uint64_t{1} << 56;
    const Epoch epoch = Epoch::from(id.first(8));
    if (sequence_of(id) >= implausible_sequence || epoch == epoch_) return adopt(id);
    std::uint64_t& last = last_sequences_[epoch];
    last = std::max(last, sequence_of(id));
    database_.run("INSERT OR REPLACE INTO epochs VALUES (?, ?)", {epoch, last});
}

}  // namespace ckpt::cdrm
