#include "common/segment/tickets.h"

#include "common/net/auth/ticket.h"
#include "common/net/rpc/retry.h"

namespace ckpt::segment {

Tickets::Tickets(net::Client& client, net::Endpoint manager, std::span<const std::string> tickets)
    : client_(client), manager_(std::move(manager)) {
    for (const std::string& ticket : tickets) {
        if (ticket.empty()) continue;  // from a manager of a release whose nodes ask for none
        const auto shared = std::make_shared<std::string>(ticket);
        for (const base::SegmentId& segment : net::read_ticket(ticket).segments) by_segment_[segment] = shared;
    }
}

std::shared_ptr<std::string> Tickets::ticket_for(const base::SegmentId& segment) const {
    const auto found = by_segment_.find(segment);
    return found != by_segment_.end() ? found->second : std::make_shared<std::string>();
}

void Tickets::renew(base::Subscription& step, const base::SegmentId& segment, base::Time give_up_at,
                    const Renewed& done) {
    const std::shared_ptr<std::string> ticket = ticket_for(segment);
    step = client_.call(manager_, schemas::RenewTicket{*ticket}, [=, this, &step](const auto& answer) {
        if (answer.ok()) return done(*ticket = answer.value().reply.ticket);
        const base::Error& error = answer.error();
        if (!net::is_transient(error) || base::now() >= give_up_at)
            return done(
                base::Error(error.code(), fmt::format("the manager did not renew the ticket: {}", error.what())));
        step =
            loop().after(std::chrono::milliseconds(500), [=, this, &step] { renew(step, segment, give_up_at, done); });
    });
}

}  // namespace ckpt::segment
