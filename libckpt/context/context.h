// What a ckpt_context is. <ckpt/ckpt.h> has the contract of each call; here, errors are thrown.
#pragma once

#include <memory>
#include <optional>

#include "common/launch/rank_environment.h"
#include "libckpt/context/background_save.h"
#include "libckpt/context/memory_saves.h"
#include "libckpt/context/restorer.h"
#include "libckpt/context/schedule.h"
#include "libckpt/store/client_config.h"

namespace ckpt::context {

class Context {
public:
    // `parity_ranks` may be null.
    Context(std::unique_ptr<team::Team> team, std::unique_ptr<memory::ParityRanks> parity_ranks,
            std::string_view options);

    const team::Team& team() const { return *team_; }
    regions::TypeTable& types() { return regions_.types(); }
    // Regions and paths share their names.
    void protect(const std::string& name, regions::Region region);
    void protect_path(const std::string& name, const std::string& path);
    void unprotect(const std::string& name);

    // Returns nothing when there never was a checkpoint.
    std::optional<regions::Extents> stored_shape(const std::string& name);
    // Returns false when there never was a checkpoint.
    bool restore();
    // Both return true when the job has been saved and asked to stop.
    bool step();
    bool save();
    void save_memory();
    // Collective. The last save has succeeded if any rank has seen it committed, and otherwise all throw one error.
    void wait();
    // Waits without a word to the other ranks. A context is also closed by a rank that is failing on its own, as an
    // exception unwinds, and that rank must not wait for ranks that are elsewhere in the program.
    void wait_alone();

private:
    // What the ranks have been asked to do once they have saved.
    struct Wishes {
        bool should_stop = false;
        std::string reason_to_move{};
    };

    // context_open.cpp
    void configure(std::string_view options);
    void require_one_cluster();
    void claim_job();
    void claim_for_team(const store::WriterOptions& options);
    schemas::MemoryStamp oldest_usable_memory();
    void open_memory();

    // context.cpp
    void require_room_for(const std::string& name);
    void require_same_team(const char* call) const;
    void catch_up();
    void restart_if_unreadable(const base::Error& error) const;

    // context_save.cpp
    void require_consistent_point(const char* call) const;
    bool needs_first_save_to_disk() const;
    MemorySaves::Contents contents_for_memory(const char* call);
    void try_to_save_memory(const char* call);
    bool save_to_disk(const char* call);
    Wishes start_save(const char* call);
    void take_snapshot(regions::Snapshot& snapshot, unsigned rank, bool copy);
    std::uint64_t snapshot_bytes();
    void check_slices(const char* call);
    void finish_last_save();
    void agree_on_outcome(const char* call);
    bool is_committed_everywhere(const char* call);
    bool stop(const char* call);

    // Whether `ckpt run` has started this process.
    bool is_under_em() const { return launch_ && launch_->is_managed(); }
    // Whether it has, and this context saves as that run's job, rather than under a name of its own.
    bool is_managed() const { return is_under_em() && launch_->key.job == config_.settings.job; }
    bool speaks_to_em() const { return is_under_em() && team_->rank() == 0; }

    std::unique_ptr<team::Team> team_;
    MemorySaves memory_;
    std::optional<launch::RankEnvironment> launch_;
    launch::Notice notice_;
    store::ClientConfig config_;
    std::optional<store::Session> session_;
    std::optional<store::Writer> writer_;
    unsigned ranks_at_open_ = team_->size();
    regions::Regions regions_;
    files::ProtectedPaths paths_;
    schemas::Manifest checked_outline_;
    std::optional<StopSignal> signal_;
    std::uint64_t own_version_ = 0;    // the newest that this context has saved
    bool any_rank_has_paths_ = false;  // as far as the restores and the saves to disk have shown
    bool has_saved_ = false;
    bool is_outcome_agreed_ = true;  // the ranks have compared what they know of the last save
    bool restore_failed_ = false;
    std::optional<Restorer> restorer_;
    std::optional<BackgroundSave> background_;
    std::optional<SaveSchedule> schedule_;
};

}  // namespace ckpt::context
