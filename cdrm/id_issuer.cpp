#include "cdrm/id_issuer.h"

#include <algorithm>
#include <boost/endian/conversion.hpp>

namespace ckpt::cdrm {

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
    return last != last_sequences_.end() &&
           boost::endian::load_big_u64(reinterpret_cast<const unsigned char*>(&id[8])) <= last->second;
}

}  // namespace ckpt::cdrm
