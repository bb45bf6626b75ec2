// What a ckpt_context is. <ckpt/ckpt.h> has the contract of each call; here, errors are thrown.
#pragma once

#include <memory>
#include <optional>

#include "common/launch/rank_environment.h"
#include "libckpt/context/background_save.h"
#include "libckpt/context/restorer.h"
#include "libckpt/context/schedule.h"
#include "libckpt/store/client_config.h"

namespace ckpt::context {

class Context {
public:
    explicit Context(std::string_view options);

    Regions& regions() { return regions_; }
    // Nothing when there never was a checkpoint.
    std::optional<std::size_t> stored_count(const std::string& name);
    // False when there never was a checkpoint.
    bool restore();
    void step();
    void save() { save("ckpt_save"); }
    void wait();

private:
    void configure(std::string_view options);
    void claim_job();
    void save(const char* call);
    void move_away(const char* call, const std::string& reason);
    void catch_up();
    void restart_if_unreadable(const base::Error& error) const;
    void require_same_team(const char* call) const;
    void require_consistent_point(const char* call) const;
    bool is_managed() const { return launch_ && launch_->is_managed() && launch_->key.job == config_.settings.job; }

    std::optional<launch::RankEnvironment> launch_;
    launch::Notice notice_;
    store::ClientConfig config_;
    std::optional<store::Session> session_;
    store::SaveRequest next_save_;
    Regions regions_;
    bool restore_failed_ = false;
    std::optional<Restorer> restorer_;
    std::optional<BackgroundSave> background_;
    std::optional<Schedule> schedule_;
};

}  // namespace ckpt::context
