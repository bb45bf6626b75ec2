#include "common/net/auth/ticket.h"

#include "common/base/result.h"

namespace ckpt::net {

using base::Code;

schemas::Ticket read_ticket(std::string_view ticket) {
    if (ticket.size() <= signature_bytes)
        base::fail(Code::denied, "the request has no ticket from the manager; its sender may be of an older release");
    const auto content =
        base::capture([&] { return schemas::decode<schemas::Ticket>(base::bytes_of(ticket.substr(signature_bytes))); });
    if (!content.ok()) base::fail(Code::denied, "the ticket cannot be read");
    return content.value();
}

schemas::Ticket open_ticket(std::string_view ticket, std::string_view signer, const base::PublicKey& holder) {
    if (ticket.size() > signature_bytes &&
        !is_signed_by(signer, ticket.substr(signature_bytes), ticket.substr(0, signature_bytes))) {
        base::fail(Code::denied, "the ticket is not from this cluster's manager");
    }
    schemas::Ticket content = read_ticket(ticket);
    if (content.holder != holder) base::fail(Code::denied, "the ticket was given to another key");
    return content;
}

std::string TicketOffice::issue(schemas::Ticket ticket, base::Duration longer) const {
    ticket.issuer = boot_;
    ticket.expires_ms = base::to_ms(base::now() - started_ + lifetime_ + longer);
    const std::string content = encode(ticket);
    return key_.sign(content) + content;
}

std::vector<std::string> TicketOffice::issue_to_read(const base::PublicKey& holder,
                                                     std::span<const schemas::SegmentRecord> segments) const {
    constexpr std::size_t most_segments = 64;
    std::vector<std::string> tickets;
    schemas::Ticket next{.holder = holder};
    for (const schemas::SegmentRecord& segment : segments) {
        next.segments.push_back(segment.id);
        if (next.segments.size() < most_segments && &segment != &segments.back()) continue;
        tickets.push_back(issue(next));
        next.segments.clear();
    }
    return tickets;
}

}  // namespace ckpt::net
