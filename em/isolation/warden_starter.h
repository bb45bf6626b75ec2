// The only part of a node that stays root: a process that starts wardens, and does nothing else.
//
// It holds no key, opens no path that it is given, and hears only the node, over a socket pair. All that it reads is
// one user id for each warden, which must be in its range. So whoever takes over the node gains the ranks' users, and
// not root.
#pragma once

#include "em/isolation/warden_order.h"

namespace ckpt::em {

// Each number serves as a user's id and as that user's only group.
struct RankIds {
    uid_t first = 0;
    uid_t last = 0;

    bool contains(std::uint64_t id) const { return id >= first && id <= last; }
};

class WardenStarter {
public:
    // Forks, so call it as root, before any thread starts and before a key is read. `node_user` is whom the node will
    // run as. The process ends when this object does, or the node.
    WardenStarter(RankIds ids, uid_t node_user, bool idle_priority);
    WardenStarter(const WardenStarter&) = delete;
    WardenStarter& operator=(const WardenStarter&) = delete;
    ~WardenStarter();

    const RankIds& ids() const { return ids_; }
    // Becomes readable if the process has died.
    int descriptor() const { return socket_.descriptor(); }

    // Does not wait for the warden. One that cannot be started shows as a link that closes.
    void start(uid_t user, const WardenFiles& files) const;

private:
    RankIds ids_;
    base::File socket_;
    pid_t pid_ = 0;
};

// Two connected sockets that keep the bounds of messages.
std::array<base::File, 2> make_socket_pair();

}  // namespace ckpt::em
