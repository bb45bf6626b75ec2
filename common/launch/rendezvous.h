// A launcher's record of one attempt's ranks finding each other. No I/O: the EM and bsprun both drive it.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace ckpt::launch {

class Rendezvous {
public:
    using Joined = std::function<void(const std::vector<std::string>& addresses)>;

    explicit Rendezvous(unsigned size) : size_(size) {}

    // Calls `joined` once every rank has joined, which may be now. It replaces that rank's earlier callback.
    void join(unsigned rank, const std::string& address, Joined joined);
    // Answers those that wait with no addresses, so that they ask again before their deadline.
    void release_waiting();

    void leave(unsigned rank) { left_.insert(rank); }
    void exited(unsigned rank) { exited_.insert(rank); }

    // A rank that has exited although the others count on it, and would wait for it for ever.
    std::optional<unsigned> deserter() const;

private:
    unsigned size_;
    std::map<unsigned, std::string> addresses_;
    std::map<unsigned, Joined> waiting_;
    std::set<unsigned> left_;
    std::set<unsigned> exited_;
};

}  // namespace ckpt::launch
