#include "libckpt/team/team.h"

#include <algorithm>

#include "common/base/result.h"

namespace ckpt::team {

void Team::restore_runtime_state(const RuntimeState& state) {
    if (!state.has_unread_messages) return;
    base::fail(base::Code::mismatch,
               "the checkpoint was saved between bsp_begin and bsp_end, and must be restored there");
}

std::vector<std::string> Team::share(std::string_view call, const std::function<std::string()>& work) {
    if (size() == 1) return {work()};
    // Each rank sends one byte, which is the error's code or 0, and then the error's message or the result.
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

void Team::greet(std::string_view call, const std::function<void()>& work) {
    constexpr std::uint16_t protocol = 1;
    const std::vector<std::string> greetings = share(call, [&] {
        work();
        return encode(schemas::TeamGreeting{protocol});
    });
    uses_text_ = std::ranges::any_of(greetings, &std::string::empty);
}

}  // namespace ckpt::team
