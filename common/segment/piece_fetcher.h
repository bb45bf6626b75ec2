// Fetches pieces, and checks each against the digest that its writer put in the catalog.
#pragma once

#include <functional>
#include <map>
#include <span>

#include "common/segment/layout.h"
#include "common/segment/tickets.h"
#include "schemas/catalog.h"

namespace ckpt::segment {

class PieceFetcher {
public:
    using Done = std::function<void(const base::Result<base::SharedBytes>&)>;

    // The manager's address is needed only for renewing the tickets.
    PieceFetcher(net::Client& client, std::span<const schemas::Location> locations,
                 std::span<const std::string> tickets, const net::Endpoint& manager = {});

    base::EventLoop& loop() const { return tickets_.loop(); }

    // A store that the manager did not list has no address.
    const schemas::Location& location(const base::StoreId& store) const;

    // `done` is called later, on the loop, with the pieces end to end. The record must outlive the subscription. A node
    // that says to try again is asked again, for up to ten minutes.
    [[nodiscard]] base::Subscription fetch(const schemas::SegmentRecord& segment, unsigned fragment, Run pieces,
                                           const Done& done) const;

private:
    void send(base::Subscription& step, const schemas::SegmentRecord& segment, unsigned fragment, Run pieces,
              base::Time give_up_at, const Done& done) const;

    mutable Tickets tickets_;
    std::map<base::StoreId, schemas::Location> locations_;
};

}  // namespace ckpt::segment
