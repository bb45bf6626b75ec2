// Streams segments through hash, encode and send, with a bounded number of bytes in flight.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "common/coding/code.h"
#include "common/segment/layout.h"
#include "common/segment/tickets.h"
#include "schemas/catalog.h"
#include "schemas/storage.h"

namespace ckpt::segment {

struct TargetFailure {
    schemas::Location target;
    base::Error error;
};

// One try at storing one segment. Keep it until it has ended, or drop it together with its Uploader.
class Upload {
public:
    Upload(const base::SegmentId& id, const schemas::SegmentShape& shape, std::vector<schemas::Location> targets,
           base::SharedBytes content);

    // Every fragment is durable, or some target has failed.
    bool has_ended() const { return unanswered_ == 0 && (!failures_.empty() || next_stripe_ == layout_.stripes()); }
    const std::vector<TargetFailure>& failures() const { return failures_; }
    // Complete once the upload has ended with no failure.
    const schemas::SegmentRecord& record() const { return record_; }

private:
    friend class Uploader;

    struct Fragment {
        std::vector<base::Digest> sent;
        base::Digest confirmed;
        std::map<std::uint32_t, base::Subscription> calls;  // by piece
    };

    bool wants_to_send() const { return failures_.empty() && next_stripe_ < layout_.stripes(); }
    std::vector<base::SharedBytes> encode_stripe(std::uint32_t stripe) const;
    void note_failure(unsigned fragment, const base::Error& error);
    void check_confirmations();

    schemas::SegmentRecord record_;
    Layout layout_;
    std::unique_ptr<coding::Code> code_;
    std::vector<schemas::Location> targets_;
    base::SharedBytes content_;
    std::optional<Tickets> tickets_;
    std::vector<Fragment> fragments_;
    std::vector<TargetFailure> failures_;
    std::uint32_t next_stripe_ = 0;
    std::size_t unanswered_ = 0;
};

// Sends uploads in the order they were started, while the client's loop runs. Each node says in its replies how
// many bytes it may be sent ahead; one segment's last sync overlaps with the next one's sending.
class Uploader {
public:
    // The manager is for renewing tickets. A node has failed once it has told one piece to try again for longer than
    // `patience`.
    explicit Uploader(net::Client& client, net::Endpoint manager = {}, base::Duration patience = net::default_deadline)
        : client_(client), manager_(std::move(manager)), patience_(patience) {}

    void start(const std::shared_ptr<Upload>& upload, const std::string& ticket);

    std::uint64_t sent_bytes() const { return sent_bytes_; }

private:
    struct Account {
        std::uint64_t credit_bytes = 0;
        std::uint64_t unanswered_bytes = 0;
    };

    void pump();
    bool has_credit(const Upload& upload);
    void send_stripe(Upload& upload);
    void send_piece(Upload& upload, const schemas::WritePiece& request, const base::SharedBytes& piece,
                    base::Time give_up_at);

    net::Client& client_;
    net::Endpoint manager_;
    base::Duration patience_;
    std::deque<std::weak_ptr<Upload>> queue_;
    std::map<base::StoreId, Account> accounts_;
    std::uint64_t unanswered_bytes_ = 0;
    std::uint64_t sent_bytes_ = 0;
};

}  // namespace ckpt::segment
