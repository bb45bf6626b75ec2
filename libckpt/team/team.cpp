#include "libckpt/team/team.h"

#include <algorithm>

#include "common/base/result.h"

namespace ckpt::team {
namespace {

class LaunchedTeam : public Team {
public:
    unsigned rank() const override { return bsp::team_rank(); }
    unsigned size() const override { return bsp::team_size(); }
    bsp::Barriers barriers() const override { return bsp::barriers(); }
    std::vector<std::string> all_gather(std::string_view call, const std::string& mine) override {
        return bsp::all_gather(call, mine);
    }
    void transfer(std::span<const Send> sends, std::span<const Receive> receives) override {
        bsp::transfer(sends, receives);
    }
};

}  // namespace

std::unique_ptr<Team> make_launched_team() {
    return std::make_unique<LaunchedTeam>();
}

std::vector<std::string> Team::share(std::string_view call, const std::function<std::string()>& work) {
    if (size() == 1) return {work()};
    // One byte for the error's code, or 0, and then its message or the result.
    const base::Result<std::string> mine = base::capture(work);
    std::vector<std::string> all =
        all_gather(call, mine.ok() ? '\0' + mine.value()
                                   : static_cast<char>(mine.error().code()) + std::string(mine.error().what()));
    for (std::size_t rank = 0; rank < all.size(); ++rank) {
        if (all[rank].at(0) != '\0')
            base::fail(static_cast<base::Code>(all[rank][0]), "rank {}: {}", rank, all[rank].substr(1));
    }
    for (std::string& result : all) result.erase(0, 1);
    return all;
}

std::string Team::agree(std::string_view call, const std::function<std::string()>& work) {
    const std::vector<std::string> all = share(call, work);
    const auto first = std::ranges::find_if(all, [](const std::string& result) { return !result.empty(); });
    return first != all.end() ? *first : "";
}

void Team::run_on_all(std::string_view call, const std::function<void()>& work) {
    share(call, [&] {
        work();
        return std::string();
    });
}

}  // namespace ckpt::team
