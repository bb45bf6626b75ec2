#include "tests/sim/users.h"

namespace ckpt::sim {

template <typename Reply>
Done<Reply> User::and_close(Done<Reply> done) {
    return [this, done](const base::Result<Reply>& result) { client_->close([done, result] { done(result); }); };
}

void User::put(const std::string& job, const std::string& scheme, const std::string& content,
               Done<std::uint64_t> done) {
    client_.emplace(world_, machine);
    client_->claim(job, 0, [=, this, done = and_close(std::move(done))](const auto& claim) {
        if (!claim.ok()) return done(claim.error());
        client_->hold_job(job, claim.value().attempt);
        const schemas::SaveKey save{job, claim.value().attempt, claim.value().sequence + 1};
        client_->save({.save = save, .scheme = scheme}, 1, content, done);
    });
}

void User::get(const std::string& job, std::uint64_t version, unsigned rank, Duration time, Done<std::string> done) {
    client_.emplace(world_, machine);
    client_->restore(job, version, rank, time, and_close(std::move(done)));
}

}  // namespace ckpt::sim
