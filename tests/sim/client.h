// A model of libckpt's session: its lease, and how it saves and reads one part.
#pragma once

#include "tests/sim/manager.h"

namespace ckpt::sim {

// It has a life of its own on its machine, which ends with it.
class Client {
public:
    Client(World& world, Machine& machine);
    Client(const Client&) = delete;
    ~Client() { life.end(); }

    // Repeats the request while the manager is out of reach or says to try again.
    template <typename Reply>
    void ask(const char* what, std::function<void(ManagerProcess&, Done<Reply>)> handler, Done<Reply> done) {
        manager().call<Reply>(life, what, handler, [this, what, handler, done](const base::Result<Reply>& answer) {
            const base::Code code = answer.ok() ? base::Code::failed : answer.error().code();
            if (code != base::Code::unreachable && code != base::Code::try_again) return done(answer);
            after(500ms, [this, what, handler, done] { ask<Reply>(what, handler, done); });
        });
    }
    void after(Duration delay, Task task);

    // Attempt 0 begins a new one.
    void claim(const std::string& job, std::uint64_t attempt, const Done<schemas::ClaimJob::Reply>& done);
    void hold_job(const std::string& job, std::uint64_t attempt);

    // The part has two segments: one that never changes, and is reused if the manager allows it, and then `state`.
    void save(const schemas::PlaceSegment& place, unsigned ranks, const std::string& state,
              const Done<std::uint64_t>& done);

    // Gives a part's state, `pause` after opening it. Version 0 is the newest that can be restored.
    void restore(const std::string& job, std::uint64_t version, unsigned rank, Duration pause,
                 const Done<std::string>& done);

    // Ends the lease, and then the client's life.
    void close(const Task& done);

    const Life life;

private:
    struct Save {
        schemas::PlaceSegment place;
        schemas::FinishPart finish;
        std::vector<std::string> unwritten;  // the next one last
        Done<std::uint64_t> done;
    };

    Manager& manager();
    cdrm::Leases::Liveness liveness() const;
    void renew();
    void write_next(const std::shared_ptr<Save>& save);
    void finish(const std::shared_ptr<Save>& save);
    void read_part(const schemas::OpenCheckpoint::Reply& opened, std::size_t index, const Done<std::string>& done);

    World& world_;
    schemas::RenewLease lease_{.lease = base::LeaseId::random()};
    std::uint64_t renewals_ = 0;
    base::SegmentId constant_;  // of the last save or restore
};

}  // namespace ckpt::sim
