#include "adr/member_cache.h"

#include "schemas/tickets.h"

namespace ckpt::adr {

using namespace std::chrono_literals;

net::Gate MemberCache::gate() {
    return [this](const base::PublicKey& key, const Answer& answer) { identify(key, answer); };
}

void MemberCache::identify(const base::PublicKey& key, const Answer& answer) {
    constexpr std::size_t most_entries = 4096;
    if (key == manager_.key) return answer(schemas::Member{.role = schemas::Role::manager, .name = "manager"});
    if (entries_.size() >= most_entries)
        std::erase_if(entries_, [](const auto& entry) { return !entry.second.lookup; });

    Entry& entry = entries_[key];
    if (!entry.lookup && (!entry.member || base::now() - entry.checked > 1min)) look_up(key, entry);
    if (entry.member) return answer(*entry.member);
    entry.waiting.push_back(answer);
}

void MemberCache::look_up(const base::PublicKey& key, Entry& entry) {
    entry.checked = base::now();
    entry.lookup = client_.call(manager_, schemas::LookUpKey{key}, [this, key, &entry](const auto& answer) {
        const auto member = base::capture([&] { return answer.value().reply.member; });
        const std::vector<Answer> waiting = std::exchange(entry.waiting, {});
        entry.lookup.reset();
        if (member.ok()) entry.member = member.value();
        if (!entry.member || entry.member->role == schemas::Role::stranger) entries_.erase(key);
        for (const Answer& waiter : waiting) waiter(member);
    });
}

}  // namespace ckpt::adr
