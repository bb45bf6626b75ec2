// People at their own machines, who store and read checkpoints without the EM.
#pragma once

#include "tests/sim/client.h"

namespace ckpt::sim {

// One command at a time, each with a client of its own.
class User {
public:
    explicit User(World& world) : world_(world) {}

    void put(const std::string& job, const std::string& scheme, const std::string& content, Done<std::uint64_t> done);
    // Version 0 is the newest that can be restored. The reading takes `time`.
    void get(const std::string& job, std::uint64_t version, unsigned rank, Duration time, Done<std::string> done);

    Machine machine;

private:
    template <typename Reply>
    Done<Reply> and_close(Done<Reply> done);

    World& world_;
    std::optional<Client> client_;
};

}  // namespace ckpt::sim
