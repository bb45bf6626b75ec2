#include "adr/ticket_check.h"

#include <algorithm>

#include "common/base/error.h"
#include "common/net/auth/ticket.h"

namespace ckpt::adr {

using base::Code;

// Tickets outlive a restart of the manager, so that it does not break off the transfers that are under way.
void TicketCheck::learn(const schemas::Issuer& issuer, base::Time asked, base::Time now) {
    constexpr std::size_t most_issuers = 8;
    if (std::exchange(signer_, issuer.signer) != issuer.signer) checked_.clear();
    issuers_[issuer.boot] = now - std::chrono::milliseconds(issuer.clock_ms);
    if (issuers_.size() > most_issuers)
        issuers_.erase(std::ranges::min_element(issuers_, {}, [](const auto& known) { return known.second; }));
    last_asked_ = std::max(last_asked_, asked);
}

void TicketCheck::refresh_and_retry() const {
    ask_manager_();
    base::fail(Code::try_again, "the node is asking the manager about the ticket");
}

const schemas::Ticket& TicketCheck::open(const base::PublicKey& caller, const std::string& bytes,
                                         const base::SegmentId& segment, base::Time now) {
    constexpr std::size_t most_checked = 1024;
    if (signer_.empty() && !bytes.empty()) refresh_and_retry();
    auto checked = checked_.find(bytes);
    if (checked == checked_.end() || checked->second.ticket.holder != caller) {
        schemas::Ticket ticket = net::open_ticket(bytes, signer_, caller);
        if (checked_.size() >= most_checked) checked_.clear();
        checked = checked_.emplace(bytes, Checked{std::move(ticket), now}).first;
    }
    const schemas::Ticket& ticket = checked->second.ticket;
    if (std::ranges::count(ticket.segments, segment) == 0) base::fail(Code::denied, "the ticket is for other segments");

    // An unknown issuer may be a manager that has just restarted, so ask first. If the manager has answered since the
    // ticket came and has not named that issuer, the ticket is from an earlier run, and counts as expired.
    const auto issuer = issuers_.find(ticket.issuer);
    if (issuer == issuers_.end() && last_asked_ < checked->second.first_seen) refresh_and_retry();
    if (issuer == issuers_.end() || now >= issuer->second + std::chrono::milliseconds(ticket.expires_ms))
        base::fail(Code::expired, "the ticket has run out");
    return ticket;
}

void TicketCheck::require(const base::PublicKey& caller, const schemas::ReadPiece& request, base::Time now) {
    if (!open(caller, request.ticket, request.fragment.segment, now).targets.empty())
        base::fail(Code::denied, "the ticket is not for reading");
}

void TicketCheck::require(const base::PublicKey& caller, const schemas::WritePiece& request, base::Time now) {
    const schemas::Ticket& ticket = open(caller, request.ticket, request.fragment.segment, now);
    if (request.fragment.index >= ticket.targets.size() || ticket.targets[request.fragment.index] != request.store ||
        ticket.code != request.shape.code || ticket.size_bytes != request.shape.size_bytes) {
        base::fail(Code::denied, "the ticket is not for writing this fragment here");
    }
}

}  // namespace ckpt::adr
