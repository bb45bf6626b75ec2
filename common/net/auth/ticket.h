// A ticket is a capability, signed by the manager: one key may read some segments, or write one, for a while.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/base/clock.h"
#include "common/net/auth/signature.h"
#include "schemas/tickets.h"

namespace ckpt::net {

// Decodes a ticket without checking its signature, which is enough for its holder. Throws Code::denied.
schemas::Ticket read_ticket(std::string_view ticket);
// Throws Code::denied unless the ticket is that signer's, and for that holder. It may have expired.
schemas::Ticket open_ticket(std::string_view ticket, std::string_view signer, const base::PublicKey& holder);

class TicketOffice {
public:
    TicketOffice(const base::SecretKey& manager, base::Duration lifetime)
        : key_(manager, "ckptpass"), lifetime_(lifetime) {}

    // Sets the issuer and the expiry. `longer` adds to the lifetime, for a holder who cannot renew.
    std::string issue(schemas::Ticket ticket, base::Duration longer = {}) const;
    // Covers the segments with as few tickets as possible, while keeping each small enough to go with every request.
    std::vector<std::string> issue_to_read(const base::PublicKey& holder,
                                           std::span<const schemas::SegmentRecord> segments) const;

    schemas::Issuer issuer() const { return {boot_, base::to_ms(base::now() - started_), key_.signer()}; }

private:
    SigningKey key_;
    base::Duration lifetime_;
    base::BootId boot_ = base::BootId::random();
    base::Time started_ = base::now();
};

}  // namespace ckpt::net
