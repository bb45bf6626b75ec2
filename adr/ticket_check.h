// Whether a request's ticket allows it. Decisions only: what the manager has said and the time come in.
#pragma once

#include <functional>
#include <map>

#include "common/base/clock.h"
#include "schemas/storage.h"
#include "schemas/tickets.h"

namespace ckpt::adr {

class TicketCheck {
public:
    // The manager's answer to a request that was sent at `asked`.
    void learn(const schemas::Issuer& issuer, base::Time asked, base::Time now);
    // Called when only the manager can tell.
    void on_doubt(std::function<void()> ask_manager) { ask_manager_ = std::move(ask_manager); }

    // These throw Code::denied, Code::expired, or Code::try_again after a doubt.
    void require(const base::PublicKey& caller, const schemas::ReadPiece& request, base::Time now);
    void require(const base::PublicKey& caller, const schemas::WritePiece& request, base::Time now);

private:
    struct Checked {
        schemas::Ticket ticket;
        base::Time first_seen;
    };

    const schemas::Ticket& open(const base::PublicKey& caller, const std::string& bytes, const base::SegmentId& segment,
                                base::Time now);
    [[noreturn]] void doubt() const;

    std::string signer_;
    std::map<base::BootId, base::Time> issuers_;  // with when each one's clock started
    base::Time last_asked_{};
    std::map<std::string, Checked> checked_;  // since a signature costs as much as a piece's hash and copy
    std::function<void()> ask_manager_ = [] {};
};

}  // namespace ckpt::adr
