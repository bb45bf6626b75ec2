// A job's output on its way to readers, and its input on its way to rank 0. Both wait for the slower side.
#pragma once

#include <list>
#include <map>

#include "common/net/rpc/server.h"
#include "em/supervisor.h"

namespace ckpt::em {

class JobStreams {
public:
    JobStreams(JobTable& table, const Supervisor& supervisor);

    void read_output(const net::Incoming<schemas::ReadOutput>& in);
    void send_input(const net::Incoming<schemas::SendInput>& in);
    void read_input(const net::Incoming<schemas::ReadInput>& in);

    // Serves those that wait on this job, if there is news for them.
    void wake(const std::string& job);
    // Answers every request that is waiting, even without news, before it reaches its deadline.
    void release_waiting();

    // A job's follower is the `ckpt run` that shows its output.
    void follow(const std::string& job, const net::Caller& caller, std::uint64_t cursor);
    void forget_follower(const std::string& job) { followers_.erase(job); }
    bool has_follower(const std::string& job) const;
    bool is_follower_behind(const std::string& job);

private:
    struct Follower {
        std::function<bool()> is_connected;
        std::uint64_t cursor = 0;
    };

    // Tries to answer one waiting request. It does so, and returns true, if there is news or if the time is up.
    using Attempt = std::function<bool(bool time_is_up)>;
    void hold(const std::string& job, Attempt attempt, const net::ReplyPath& path);
    schemas::JobRecord record_of_run(const std::string& job, const base::RunId& run) const;

    JobTable& table_;
    const Supervisor& supervisor_;
    std::map<std::string, std::list<Attempt>> waiting_;
    std::map<std::string, Follower> followers_;
    std::map<std::string, std::uint64_t> input_read_bytes_;
};

}  // namespace ckpt::em
