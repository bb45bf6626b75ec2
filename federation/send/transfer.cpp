#include "federation/send/transfer.h"

#include <algorithm>
#include <list>

#include "common/base/digest.h"
#include "federation/records/parcels.h"
#include "federation/records/placement.h"
#include "federation/site/remote_reader.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t transfer_id_bytes = 8;
constexpr std::size_t upload_window_bytes = 4 * base::MiB;

// One parcel on its way.
class ParcelUpload {
public:
    ParcelUpload(net::Client& client, const schemas::ClusterCard& host, const base::LineageId& lineage,
                 schemas::Parcel parcel, base::SharedBytes bytes)
        : parcel(std::move(parcel)),
          client_(client),
          host_{host.address, host.key},
          bytes_(std::move(bytes)),
          next_{lineage, this->parcel.id, bytes_.view.size(), base::digest_of(bytes_.view)} {
        send_more();
    }

    bool has_ended() const { return failure || answered_bytes_ == next_.size_bytes; }

    const schemas::Parcel parcel;
    std::optional<base::Error> failure;

private:
    // The first chunk goes alone, so that a refusal costs little.
    void send_more() {
        const std::size_t allowed = answered_bytes_ == 0 ? 1 : answered_bytes_ + upload_window_bytes;
        while (!failure && next_.offset < std::min(next_.size_bytes, allowed)) {
            const std::size_t size = std::min(chunk_bytes, next_.size_bytes - next_.offset);
            const auto take = [this, size](const base::Result<net::Answer<schemas::WriteParcel>>& answer) {
                if (!answer.ok() && !failure) failure = answer.error();
                answered_bytes_ += size;
                send_more();
            };
            calls_.push_back(client_.call(host_, next_, take, bytes_.slice(next_.offset, size), 10min));
            next_.offset += size;
        }
    }

    net::Client& client_;
    net::Endpoint host_;
    base::SharedBytes bytes_;
    schemas::WriteParcel next_;
    std::size_t answered_bytes_ = 0;
    std::vector<base::Subscription> calls_;
};

base::SharedBytes read_content(const Transfer& transfer, const net::Identity& identity, const NodeStore& nodes,
                               const CancelToken& cancel) {
    try {
        if (transfer.local) return nodes.read(*transfer.local, cancel);
    } catch (const base::Error&) {
        if (transfer.segment.parcels.empty()) throw;
    }
    return RemoteReader(identity, identity.keys.public_key, transfer.record, cancel).read(transfer.segment);
}

}  // namespace

bool ActiveTransfer::carries(const base::ParcelId& parcel) const {
    return std::ranges::equal(parcel.view().first(transfer_id_bytes), id.view().first(transfer_id_bytes));
}

// Each round either places all that can be placed or rules a peer out, so the loop ends.
Transfer::Outcome Transfer::run(const net::Identity& identity, const NodeStore& nodes,
                                const CancelToken& cancel) const {
    const base::SharedBytes content = read_content(*this, identity, nodes, cancel);
    base::EventLoop loop;
    const base::Subscription cancellation = cancel(loop);
    net::Client client(loop, identity);
    const auto presence = [&](const schemas::Parcel& parcel) {
        return gone.contains(parcel.id) ? Presence::gone : Presence::present;
    };

    Outcome outcome{segment};
    while (true) {
        std::vector<base::PublicKey> hosts;
        for (const schemas::ClusterCard& target : targets) {
            if (!outcome.failures.contains(target.key)) hosts.push_back(target.key);
        }
        std::list<ParcelUpload> uploads;
        for (schemas::Parcel& parcel : plan_parcels(outcome.segment, hosts, presence)) {
            parcel.id = id;
            base::fill_random(std::span(parcel.id.bytes).subspan(transfer_id_bytes));
            uploads.emplace_back(client, *std::ranges::find(targets, parcel.host, &schemas::ClusterCard::key),
                                 record.lineage, parcel, make_parcel(outcome.segment, content.view, parcel.fragments));
        }
        if (uploads.empty()) return outcome;
        loop.run_until([&] { return std::ranges::all_of(uploads, &ParcelUpload::has_ended); });
        for (const ParcelUpload& upload : uploads) {
            if (upload.failure) {
                outcome.failures.emplace(upload.parcel.host, *upload.failure);
            } else {
                add_parcel(outcome.segment, upload.parcel);
            }
        }
    }
}

}  // namespace ckpt::federation
