// A client's tickets, and the requests to nodes that need one.
#pragma once

#include <map>
#include <span>

#include "common/net/rpc/client.h"

namespace ckpt::segment {

class Tickets {
public:
    // Without the manager's address, a ticket that has expired is not renewed.
    Tickets(net::Client& client, net::Endpoint manager, std::span<const std::string> tickets);
    Tickets(const Tickets&) = delete;
    Tickets& operator=(const Tickets&) = delete;

    base::EventLoop& loop() const { return client_.loop(); }

    // As net::Client::call, for a request about one fragment. If the node says that the ticket has run out, this has
    // it renewed and asks once more. It must outlive the subscription.
    template <typename Request, typename Done>
    [[nodiscard]] base::Subscription call(const net::Endpoint& node, Request request, Done done,
                                          const net::Bulk& bulk = {}) {
        const auto step = std::make_shared<base::Subscription>();
        request.ticket = *ticket_for(request.fragment.segment);
        const auto on_answer = [this, &step = *step, node, request, done, bulk](const auto& answer) mutable {
            if (answer.ok() || answer.error().code() != base::Code::expired || manager_.address.empty())
                return done(answer);
            renew(step, request.fragment.segment, base::now() + net::default_deadline,
                  [this, &step, node, request, done, bulk](const base::Result<std::string>& renewed) mutable {
                      if (!renewed.ok()) return done(base::Result<net::Answer<Request>>(renewed.error()));
                      request.ticket = renewed.value();
                      step = client_.call(node, request, done, bulk);
                  });
        };
        *step = client_.call(node, request, on_answer, bulk);
        return step;
    }

private:
    using Renewed = std::function<void(const base::Result<std::string>&)>;

    // Returns an empty ticket if there is none, and the node then refuses the request.
    std::shared_ptr<std::string> ticket_for(const base::SegmentId& segment) const;
    void renew(base::Subscription& step, const base::SegmentId& segment, base::Time give_up_at, const Renewed& done);

    net::Client& client_;
    net::Endpoint manager_;
    std::map<base::SegmentId, std::shared_ptr<std::string>> by_segment_;
};

}  // namespace ckpt::segment
