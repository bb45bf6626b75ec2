// The ranks that share a context, and how they come to the same result.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "libckpt/bsp/team.h"

namespace ckpt::team {

using bsp::Receive;
using bsp::Send;

// For the program's thread alone. `call` names the user's call, so that ranks in different ones are told so.
class Team {
public:
    virtual ~Team() = default;

    virtual unsigned rank() const = 0;
    virtual unsigned size() const = 0;
    // Those of the program's own barriers that carry votes.
    virtual bsp::Barriers barriers() const { return {}; }

    // Collective. Every rank gets every rank's bytes.
    virtual std::vector<std::string> all_gather(std::string_view call, const std::string& mine) = 0;

    // Returns once these messages have gone and those have come. Each pair of ranks lists the ones between them in
    // the same order and with the same sizes, which are above 0 and below 2 GiB.
    virtual void transfer(std::span<const Send> sends, std::span<const Receive> receives) = 0;

    // Collective. Runs `work` on every rank. If it throws on any, all throw the error of the lowest such rank;
    // otherwise all return every rank's result.
    std::vector<std::string> share(std::string_view call, const std::function<std::string()>& work);

    // Collective. As share(), but returns the first result, in rank order, that is not empty.
    std::string agree(std::string_view call, const std::function<std::string()>& work);

    // Collective. As share(), for work that has no result.
    void run_on_all(std::string_view call, const std::function<void()>& work);
};

// The ranks that `ckpt run` or bsprun started, or a lone program.
std::unique_ptr<Team> make_launched_team();

}  // namespace ckpt::team
