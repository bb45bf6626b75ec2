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
    Context(std::unique_ptr<Team> team, std::string_view options);

    const Team& team() const { return *team_; }
    regions::TypeTable& types() { return regions_.types(); }
    // Regions and paths share their names.
    void protect(const std::string& name, regions::Region region);
    void protect_path(const std::string& name, const std::string& path);
    void unprotect(const std::string& name);

    // Nothing when there never was a checkpoint.
    std::optional<regions::Extents> stored_shape(const std::string& name);
    // False when there never was a checkpoint.
    bool restore();
    // Both return true when the job has been saved and asked to stop.
    bool step();
    bool save();
    void wait();

private:
    void configure(std::string_view options);
    void require_one_cluster();
    void claim_job();
    schemas::ClaimJob::Reply ask_for_job();
    bool save(const char* call);
    void check_slices(const char* call);
    void take_snapshot();
    bool is_committed_everywhere(const char* call);
    bool stop(const char* call);
    void catch_up();
    void restart_if_unreadable(const base::Error& error) const;
    void require_same_team(const char* call) const;
    void require_consistent_point(const char* call) const;
    bool is_managed() const { return launch_ && launch_->is_managed() && launch_->key.job == config_.settings.job; }

    std::unique_ptr<Team> team_;
    std::optional<launch::RankEnvironment> launch_;
    launch::Notice notice_;
    store::ClientConfig config_;
    std::optional<store::Session> session_;
    store::SaveRequest next_save_;
    regions::Regions regions_;
    files::ProtectedPaths paths_;
    std::string runtime_state_;  // of the save under way
    schemas::Manifest checked_outline_;
    std::optional<StopSignal> signal_;
    std::uint64_t own_version_ = 0;  // the newest that this context has saved
    bool restore_failed_ = false;
    std::optional<Restorer> restorer_;
    std::optional<BackgroundSave> background_;
    std::optional<Schedule> schedule_;
};

}  // namespace ckpt::context
