// Keeps what peers store here, apart from each other and within their quotas.
#pragma once

#include "common/net/rpc/server.h"
#include "federation/host/admission.h"
#include "federation/host/parcel_assembler.h"
#include "federation/host/parcel_cache.h"
#include "federation/site/context.h"

namespace ckpt::federation {

// A parcel is a file on this cluster's nodes, whose name starts with its owner's key. That part of a name always comes
// from the key that the caller has proved, or from a deposit that names the caller as its reader.
class ParcelStore {
public:
    explicit ParcelStore(Context& context) : context_(context) {}
    // Fails the writes that are under way.
    ~ParcelStore();

    // Says whether the key is the reader of a lineage whose home may share what it keeps here.
    bool is_guest(const base::PublicKey& key);
    // Returns what counts against the peer's quota.
    std::uint64_t used_bytes(const base::PublicKey& peer);
    void purge(const base::PublicKey& peer);
    // Call every second or so.
    void on_tick();

    // These serve a peer's requests about what it has stored itself.
    schemas::SurveyHoldings::Reply survey(const base::PublicKey& peer, const schemas::SurveyHoldings& request);
    void write(const net::Incoming<schemas::WriteParcel>& in);
    void deposit(const base::PublicKey& peer, const schemas::DepositRecord& request);
    void drop(const base::PublicKey& peer, const schemas::DropParcels& request);

    // These serve a lineage's home or reader. Anyone else gets Code::denied, whether or not the lineage exists.
    void read(const net::Incoming<schemas::ReadParcel>& in);
    schemas::FetchRecord::Reply fetch_record(const base::PublicKey& caller, const schemas::LineageKey& key);
    void hold(const base::PublicKey& caller, const schemas::HoldLineage& request);
    void note_takeover(const base::PublicKey& caller, const schemas::NoteTakeover& request);

private:
    bool lets_guests_read(const base::PublicKey& home) const;
    void require_reader(const base::PublicKey& caller, const schemas::LineageKey& key);
    void admit(const base::PublicKey& peer, std::uint64_t more_bytes);
    void store(const net::Incoming<schemas::WriteParcel>& in, const base::SharedBytes& parcel);

    struct Write {
        std::uint64_t charge;
        net::ReplyPath caller;
    };

    Context& context_;
    ParcelAssembler assembler_;
    std::map<base::PublicKey, Write> storing_;  // each peer's parcel that is on its way to the nodes
    ReadHolds holds_{base::now()};
    ParcelCache cache_{context_};
    Workers workers_{context_.loop, context_.stopped, 1};
};

}  // namespace ckpt::federation
