// Sends segments to their nodes, with a bounded number of bytes in flight.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <optional>

#include "common/segment/pace.h"
#include "common/segment/schedule.h"
#include "common/segment/tickets.h"
#include "common/segment/upload.h"

namespace ckpt::segment {

// Works while the client's loop runs. Each node says in its replies how many bytes it may be sent ahead, and goes
// through the uploads in the order they were started, without waiting for the other nodes.
class Uploader {
public:
    struct Options {
        net::Endpoint manager{};  // for renewing tickets
        TransferSchedule schedule{};
        std::string own_node{};  // it is reached without the network, so its speed is left out of comparisons
        // A node has failed once it has told one block to try again for longer than this.
        base::Duration patience = net::default_deadline;
    };

    Uploader(net::Client& client, Options options) : client_(client), options_(std::move(options)) {}

    void start(const std::shared_ptr<Upload>& upload, const std::string& ticket);
    // Stops sending. The upload never ends after this, so do not wait for it.
    void abandon(const Upload& upload);

    // The few nodes that have been far behind the others, in the order in which that showed.
    const std::vector<base::StoreId>& slow_stores() const { return slow_stores_; }
    // Returns one of those, if waiting for it would take much longer than sending the whole segment again without it.
    const schemas::Location* worth_replacing(const Upload& upload) const;

    std::uint64_t sent_bytes() const { return sent_bytes_; }

private:
    struct Account {
        std::uint64_t credit_bytes = 0;
        std::uint64_t unanswered_bytes = 0;
    };

    struct Transfer {
        Upload::Block block;
        base::Time give_up_at;
        base::Subscription call{};
    };

    struct Active {
        std::shared_ptr<Upload> upload;
        std::unique_ptr<Tickets> tickets;
        std::list<Transfer> transfers{};
    };

    void pump();
    bool send_round(Active& active);
    bool has_credit(const base::StoreId& store, std::uint64_t block_bytes);
    void send(Active& active, std::list<Transfer>::iterator transfer);
    void settle_account(const Active& active, const Upload::Block& block, bool has_arrived);
    void look_for_slow_nodes();

    net::Client& client_;
    Options options_;
    coding::Coder coder_;
    Pace pace_{Pace::for_writes};
    std::vector<base::StoreId> slow_stores_;
    std::map<base::StoreId, Account> accounts_;
    std::uint64_t unanswered_bytes_ = 0;
    std::uint64_t sent_bytes_ = 0;
    std::list<Active> active_;
    base::Subscription ticker_;
};

}  // namespace ckpt::segment
