#include "adr/member_cache.h"

#include <algorithm>

namespace ckpt::adr {

using namespace std::chrono_literals;

MemberCache::MemberCache(net::Client& client, net::Endpoint manager, TicketCheck& tickets)
    : client_(client), manager_(std::move(manager)), tickets_(tickets) {
    tickets_.on_refresh_needed([this] { check_keys(); });
}

net::Gate MemberCache::gate() {
    return [this](const base::PublicKey& key, const Answer& answer) { identify(key, answer); };
}

void MemberCache::identify(const base::PublicKey& key, const Answer& answer) {
    constexpr std::size_t most_entries = 4096;
    if (key == manager_.key) return answer(schemas::Member{.role = schemas::Role::manager, .name = "manager"});
    if (entries_.size() >= most_entries)
        std::erase_if(entries_, [](const auto& entry) { return !entry.second.lookup; });

    Entry& entry = entries_[key];
    entry.used = base::now();
    if (entry.member) return answer(*entry.member);
    if (!entry.lookup) look_up(key, entry);
    entry.waiting.push_back(answer);
}

void MemberCache::look_up(const base::PublicKey& key, Entry& entry) {
    const auto on_answer = [this, key, &entry, asked = base::now()](const auto& answer) {
        if (answer.ok()) tickets_.learn(answer.value().reply.issuer, asked, base::now());
        const auto member = base::capture([&] { return answer.value().reply.member; });
        const std::vector<Answer> waiting = std::exchange(entry.waiting, {});
        entry.lookup.reset();
        if (member.ok() && member.value().role != schemas::Role::stranger) {
            entry.member = member.value();
            if (!timer_) timer_ = client_.loop().every(1s, [this] { check_keys(); });
        } else {
            entries_.erase(key);
        }
        for (const Answer& waiter : waiting) waiter(member);
    };
    entry.lookup = client_.call(manager_, schemas::LookUpKey{key}, on_answer);
}

void MemberCache::check_keys() {
    if (check_) return;
    schemas::CheckKeys request;
    for (const auto& [key, entry] : entries_) {
        if (entry.member) request.keys.push_back(key);
    }
    check_ = client_.call(manager_, request, [this, asked = base::now()](const auto& answer) {
        check_.reset();
        // A node that has been revoked itself can vouch for nobody.
        if (!answer.ok() && answer.error().code() != base::Code::denied) return;
        if (answer.ok()) tickets_.learn(answer.value().reply.issuer, asked, base::now());
        std::erase_if(entries_, [&](const auto& entry) {
            return entry.second.member && (!answer.ok() || asked - entry.second.used > 30s ||
                                           std::ranges::count(answer.value().reply.strangers, entry.first) > 0);
        });
        if (entries_.empty()) timer_.reset();
    });
}

}  // namespace ckpt::adr
