// Reads one lineage's segments from its hosts. It blocks, so it belongs on a worker's thread.
#pragma once

#include <deque>
#include <map>

#include "federation/site/site.h"
#include "schemas/federation.h"

namespace ckpt::federation {

// The hosts drop none of the lineage's parcels while this exists and its loop is run.
class RemoteReader {
public:
    // `own` is this cluster's identity. It reads as itself if it is the home or the host, and otherwise as a guest.
    RemoteReader(const net::Identity& own, const base::PublicKey& home, const schemas::RemoteRecord& record,
                 const CancelToken& cancel);
    ~RemoteReader();

    // Throws Code::unavailable, naming the clusters, unless those that answer hold enough of the segment.
    void require_reach(const schemas::RemoteSegment& segment);
    // Checks every fragment against the record, and reads around those that are missing or wrong. Throws as above.
    base::SharedBytes read(const schemas::RemoteSegment& segment);

private:
    struct Host {
        schemas::ClusterCard card;
        net::Client& client;
        base::Subscription hold{};
        bool has_answered = false;
        bool is_usable = false;
        std::string trouble{};
    };

    // One fragment on its way.
    struct Fetch {
        Host* host;
        schemas::ReadParcel start;
        std::uint16_t fragment;
        base::Buffer bytes;
        std::size_t asked_bytes = 0;
        std::size_t received_bytes = 0;
        bool failed = false;
        std::vector<base::Subscription> calls{};
    };

    void renew_holds(bool last);
    std::deque<Fetch> sources_of(const schemas::RemoteSegment& segment);
    void ask_for_more(Fetch& fetch);
    [[noreturn]] void give_up(const schemas::RemoteSegment& segment) const;

    schemas::HoldLineage hold_;
    base::EventLoop loop_;
    net::Client as_itself_;
    net::Client as_guest_;
    std::map<base::PublicKey, Host> hosts_;
    std::size_t unanswered_holds_ = 0;
    base::Subscription cancellation_;
    base::Subscription renewal_;
};

}  // namespace ckpt::federation
