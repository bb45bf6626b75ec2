// What a context protects, and the restoring of it.
#include "libckpt/context/context.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/base/text.h"
#include "common/launch/launcher_requests.h"

namespace ckpt::context {

using base::Code;

void Context::require_room_for(const std::string& name) {
    const regions::RegionMap& regions = regions_.all();
    if (regions.size() + paths_.size() < base::max_regions || regions.contains(name) || paths_.contains(name)) return;
    base::fail(Code::invalid,
               "cannot protect {}: a rank has at most {} regions and paths; join small regions into an array or a "
               "struct, and files into a folder",
               base::quote(name), base::max_regions);
}

void Context::protect(const std::string& name, regions::Region region) {
    require_room_for(name);
    regions_.protect(name, std::move(region));
    paths_.unprotect(name);
}

void Context::protect_path(const std::string& name, const std::string& path) {
    require_room_for(name);
    paths_.protect(name, path);
    regions_.all().erase(name);
}

void Context::unprotect(const std::string& name) {
    if (!paths_.unprotect(name)) regions_.unprotect(name);
}

void Context::require_same_team(const char* call) const {
    if (team_->size() != ranks_at_open_) {
        base::fail(Code::invalid,
                   "{}: the context was opened by {}, and there are {} now; use it between bsp_begin and bsp_end", call,
                   base::counted(ranks_at_open_, "rank"), team_->size());
    }
}

// Points the restorer at the newest version that this context has saved, on disk or in memory, if there is one.
void Context::catch_up() {
    background_->join();
    own_version_ = std::max(own_version_, background_->committed_version());
    if (own_version_ != 0) restorer_->use(own_version_);
    restorer_->prefer(memory_.newest());
}

std::optional<regions::Extents> Context::stored_shape(const std::string& name) {
    catch_up();
    try {
        return restorer_->stored_shape(name);
    } catch (const base::Error& error) {
        restart_if_unreadable(error);
        throw;
    }
}

bool Context::restore() {
    require_same_team("ckpt_restore");
    background_->join();
    // One rank may have missed the manager's answer to a save that the others saw committed.
    const auto own_intent = [&] { return schemas::RestoreIntent{!paths_.empty(), background_->committed_version()}; };
    for (const schemas::RestoreIntent& intent : team_->gather<schemas::RestoreIntent>("ckpt_restore", own_intent)) {
        any_rank_has_paths_ = any_rank_has_paths_ || intent.has_paths;
        own_version_ = std::max(own_version_, intent.committed_version);
    }
    catch_up();
    restore_failed_ = true;
    try {
        const bool restored = restorer_->restore(regions_.all(), paths_, !is_managed());
        restore_failed_ = false;
        schedule_->restart();
        return restored;
    } catch (const base::Error& error) {
        restart_if_unreadable(error);
        throw;
    }
}

void Context::restart_if_unreadable(const base::Error& error) const {
    if (is_managed() && store::is_outage(error)) launch::restart_after_failed_read(*launch_, error);
}

}  // namespace ckpt::context
