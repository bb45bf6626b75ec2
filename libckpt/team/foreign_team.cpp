#include "libckpt/team/foreign_team.h"

#include <array>
#include <boost/endian/arithmetic.hpp>
#include <numeric>
#include <utility>

#include "common/base/error.h"

namespace ckpt::team {
namespace {

using base::Code;

// Every rank sends this before each exchange, so that all know the sizes, and notice a rank that is in another call.
struct Announcement {
    boost::endian::little_uint64_t size_bytes;
    std::array<char, 24> call;
};

class ForeignTeam : public Team {
public:
    explicit ForeignTeam(const ckpt_transport& transport) : transport_(transport) {}
    ForeignTeam(const ForeignTeam&) = delete;
    ForeignTeam& operator=(const ForeignTeam&) = delete;
    ~ForeignTeam() override { transport_.release(transport_.self); }

    unsigned rank() const override { return transport_.rank; }
    unsigned size() const override { return transport_.size; }

    std::vector<std::string> all_gather(std::string_view call, const std::string& mine) override {
        const std::vector<std::size_t> sizes = announce(call, mine.size());
        std::string joined(std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}), '\0');
        gather(call, mine.data(), sizes, joined.data());
        std::vector<std::string> all;
        all.reserve(sizes.size());
        for (std::size_t at = 0; const std::size_t size_bytes : sizes)
            all.push_back(joined.substr(std::exchange(at, at + size_bytes), size_bytes));
        return all;
    }

    void transfer(std::span<const Send> sends, std::span<const Receive> receives) override {
        std::vector<ckpt_message> messages;
        messages.reserve(sends.size() + receives.size());
        for (const Send& send : sends)
            messages.push_back({send.to, const_cast<std::byte*>(send.bytes.data()), send.bytes.size()});
        for (const Receive& receive : receives)
            messages.push_back({receive.from, receive.room.data(), receive.room.size()});
        if (const char* reason = transport_.transfer(transport_.self, messages.data(), sends.size(), messages.size()))
            throw base::Error(Code::failed, reason);
    }

private:
    void gather(std::string_view call, const void* mine, const std::vector<std::size_t>& sizes, void* all) const {
        if (const char* reason = transport_.all_gather(transport_.self, mine, sizes.data(), all))
            base::fail(Code::failed, "{}: {}", call, reason);
    }

    // Returns every rank's size.
    std::vector<std::size_t> announce(std::string_view call, std::size_t size_bytes) const {
        Announcement mine{size_bytes, {}};
        call.copy(mine.call.data(), mine.call.size() - 1);
        std::vector<Announcement> all(size());
        std::vector<std::size_t> sizes(size(), sizeof mine);
        gather(call, &mine, sizes, all.data());
        for (unsigned other = 0; other < size(); ++other) {
            if (all[other].call != all[0].call) {
                base::fail(Code::invalid, "rank 0 is in {} while rank {} is in {}", all[0].call.data(), other,
                           all[other].call.data());
            }
            sizes[other] = all[other].size_bytes;
        }
        return sizes;
    }

    ckpt_transport transport_;
};

}  // namespace

std::unique_ptr<Team> make_foreign_team(const ckpt_transport& transport) {
    if (transport.version != CKPT_TRANSPORT_VERSION)
        base::fail(Code::invalid, "the transport is of a later release than libckpt; upgrade libckpt");
    if (transport.refusal != nullptr) throw base::Error(Code::invalid, transport.refusal);
    return std::make_unique<ForeignTeam>(transport);
}

}  // namespace ckpt::team
