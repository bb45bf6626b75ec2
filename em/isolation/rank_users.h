// Lends each job on this node a user of its own, and runs its ranks as that user.
#pragma once

#include <list>
#include <map>
#include <set>

#include "em/isolation/rank_program.h"
#include "em/isolation/warden_starter.h"
#include "schemas/agent.h"

namespace ckpt::em {

// A job keeps its user for as long as it has ranks or checkpoints in memory here. The next job to have that user
// starts only when both are gone, with the user's folder.
class RankUsers {
public:
    // `folder` holds one for each user, and `memory` is the node's name in each user's shared memory. Clears what an
    // earlier node has left in them.
    RankUsers(base::EventLoop& loop, const WardenStarter& starter, base::Path folder, base::Path memory);
    // Destroy every program that it started first. Waits a few seconds at most for the users' folders to be cleared.
    ~RankUsers();

    // For ranks that start from now on.
    void set_limits(const RankLimits& limits) { limits_ = limits; }

    // `command` is given the rank's home folder, and its streams must be pipes. Throws when no user is free.
    std::unique_ptr<RankProgram> start(const schemas::RankOrder& order,
                                       const std::function<base::ProcessSpec(const base::Path&)>& command,
                                       const RankProgram::Listener& listener);

    // Frees every other job's memory and user, as soon as its ranks have ended.
    void keep_only(const std::set<std::string>& memory_names);

private:
    struct Link;
    class Program;

    struct User {
        bool is_lent = false;
        std::string job{};
        std::string memory{};  // which also tells one run of the job from the next
        bool is_wanted = false;
        std::list<std::shared_ptr<Link>> ranks{};
        std::list<std::shared_ptr<Link>> tidyings{};  // in the order in which they run
    };

    uid_t choose_user(const schemas::RankOrder& order) const;
    std::shared_ptr<Link> start_warden(uid_t id, WardenOrder order, const std::array<int, 3>& streams);
    void read_news(uid_t id, const std::shared_ptr<Link>& link);
    void settle(uid_t id);
    base::Path folder_of(uid_t id) const { return folder_ / std::to_string(id); }

    base::EventLoop& loop_;
    const WardenStarter& starter_;
    base::Path folder_;
    base::Path memory_;
    RankLimits limits_;
    std::map<uid_t, User> users_;
};

}  // namespace ckpt::em
