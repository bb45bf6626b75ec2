// Decides whether a request's ticket allows it. It does no I/O: the manager's answers and the time are passed in.
#pragma once

#include <functional>
#include <map>

#include "common/base/clock.h"
#include "schemas/storage.h"
#include "schemas/tickets.h"

namespace ckpt::adr {

class TicketCheck {
public:
    // Records the manager's signing key and clock, from its answer to a request that was sent at `asked`.
    void learn(const schemas::Issuer& issuer, base::Time asked, base::Time now);
    // `ask_manager` is called when a ticket cannot be judged without fresh word from the manager.
    void on_refresh_needed(std::function<void()> ask_manager) { ask_manager_ = std::move(ask_manager); }

    // These throw Code::denied or Code::expired for a bad ticket, and Code::try_again when they have had to ask the
    // manager.
    void require(const base::PublicKey& caller, const schemas::ReadPiece& request, base::Time now);
    void require(const base::PublicKey& caller, const schemas::WritePiece& request, base::Time now);

private:
    struct Checked {
        schemas::Ticket ticket;
        base::Time first_seen;
    };

    const schemas::Ticket& open(const base::PublicKey& caller, const std::string& bytes, const base::SegmentId& segment,
                                base::Time now);
    [[noreturn]] void refresh_and_retry() const;

    std::string signer_;
    std::map<base::BootId, base::Time> issuers_;  // with when each one's clock started
    base::Time last_asked_{};
    // a cache, since checking a signature costs as much as hashing and copying a piece
    std::map<std::string, Checked> checked_;
    std::function<void()> ask_manager_ = [] {};
};

}  // namespace ckpt::adr
