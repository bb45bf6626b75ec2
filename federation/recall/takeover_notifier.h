// Tells the hosts of a recalled job that it has gone on here, so that no third cluster resumes it a second time.
#pragma once

#include "federation/site/context.h"
#include "federation/site/due_queue.h"

namespace ckpt::federation {

// A job has gone on once it has saved or finished here. Merely reading it takes nothing over.
class TakeoverNotifier {
public:
    explicit TakeoverNotifier(Context& context) : context_(context) {}

    // Has advance() look at the job.
    void review(const std::string& job) { due_.add(job, base::now()); }
    // Sends the notices that are due.
    void advance();

private:
    struct Round {
        std::unique_ptr<net::Client> as_guest{};
        std::vector<base::Subscription> calls{};
        base::Time next{};
        unsigned number = 0;
    };

    void start(const std::string& job, schemas::Origin origin, Round& round);
    void mark_notified(const std::string& job, const base::LineageId& lineage, const base::PublicKey& host);

    Context& context_;
    std::map<std::string, Round> rounds_;  // by job
    DueQueue due_;
};

}  // namespace ckpt::federation
