// Opening a context: its settings, its cluster, its job, and what there is to restore.
#include <dlfcn.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/coding/kernel.h"
#include "libckpt/context/context.h"
#include "schemas/launch.h"

namespace ckpt::context {
namespace {

using namespace std::chrono_literals;
using base::Code;

// Prefers the `ckpt` that was built or installed with this library to the one on the PATH.
base::Path find_ckpt_program() {
    Dl_info library{};
    if (::dladdr(reinterpret_cast<void*>(&find_ckpt_program), &library) != 0) {
        std::error_code missing;
        const base::Path folder = std::filesystem::canonical(library.dli_fname, missing).parent_path();
        for (const char* relative : {"../bin/ckpt", "../../bin/ckpt"}) {
            if (!missing && std::filesystem::exists(folder / relative)) return folder / relative;
        }
    }
    const auto on_path = base::capture([] { return base::find_program("ckpt"); });
    return on_path.ok() ? on_path.value() : "ckpt";
}

// Our own launchers keep to the limit, but MPI knows nothing of it.
void check_team_size(const team::Team& team) {
    if (team.size() <= base::max_ranks) return;
    base::fail(Code::invalid,
               "a job has at most {} ranks, and this one has {}; split the communicator, and give each part a job of "
               "its own",
               base::max_ranks, team.size());
}

}  // namespace

Context::Context(std::unique_ptr<team::Team> team, std::unique_ptr<memory::ParityRanks> parity_ranks,
                 std::string_view options)
    : team_(std::move(team)),
      memory_(*team_, std::move(parity_ranks)),
      launch_(launch::read_rank_environment()),
      notice_(launch_ ? launch_->notice : "") {
    check_team_size(*team_);
    team_->greet("ckpt_open", [&] { configure(options); });
    require_one_cluster();
    claim_job();
    restorer_.emplace(*team_, *session_, config_.settings.job, config_.settings.partial);
    if (is_managed()) {
        restorer_->use(launch_->restore_version);
    } else {
        if (speaks_to_em()) {
            base::log_warning(
                "the program saves as job {0}, so `ckpt run` neither waits for its checkpoints nor starts it afresh; "
                "run it with --job {0}",
                base::shell_word(config_.settings.job));
        }
        restorer_->choose("ckpt_open");
    }
    open_memory();
    background_.emplace(*writer_);
    schedule_.emplace(*team_, config_.settings.every, memory_.cadence(), *background_, notice_, *signal_);
}

void Context::configure(std::string_view options) {
    store::Settings().apply_options(options);  // a typing error is reported before a cluster is started for it
    coding::active_kernel_name();              // and so is a bad CKPT_KERNEL
    coding::most_threads();                    // or CKPT_THREADS
    if (is_under_em()) {
        config_ = store::config_for_rank({launch_->identity, launch_->launcher});
        std::setvbuf(stdout, nullptr, _IOLBF, 0);  // it is a pipe to the agent, and the user is watching
    } else {
        config_ = store::load_client_config("", find_ckpt_program());
        if (config_.embedded && team_->rank() == 0) config_.embedded->warn();
    }
    store::Settings& settings = config_.settings;
    settings.apply_options(options);
    if (settings.job.empty()) settings.set("job", program_invocation_short_name);
    session_.emplace(config_.access, settings.patience.value_or(is_under_em() ? 10min : 10s), settings.load_key(),
                     settings.transfer);
    signal_.emplace(settings.signal);
}

// Ranks that mpirun started on several machines would each find an embedded cluster of their own.
void Context::require_one_cluster() {
    const std::vector<std::string> keys = team_->share("ckpt_open", [&] { return config_.access.manager.key.hex(); });
    const auto other = std::ranges::adjacent_find(keys, std::not_equal_to());
    if (other == keys.end()) return;
    base::fail(Code::invalid, "ranks 0 and {} use different clusters; give every rank the same CKPT_CONFIG",
               other - keys.begin() + 1);
}

void Context::claim_for_team(const store::WriterOptions& options) {
    try {
        writer_.emplace(*session_, options, is_managed() ? launch_->key.attempt : 0,
                        store::TeamPlace{0, team_->size()});
    } catch (const base::Error& error) {
        if (error.code() != Code::conflict || !is_managed() || launch_->size <= team_->size()) throw;
        base::fail(Code::conflict,
                   "{}. This context has {} of the job's {} ranks: start an MPI program with `ckpt run --launcher "
                   "mpirun`, and give each communicator a job of its own",
                   error.what(), team_->size(), launch_->size);
    }
}

// Rank 0 claims the job, and its name and interval hold for all.
void Context::claim_job() {
    store::Settings& settings = config_.settings;
    settings.job = team_->agree("ckpt_open", [&] { return settings.job; });
    const auto cadence = team_->broadcast<schemas::DiskCadence>("ckpt_open", [&] {
        return schemas::DiskCadence{!settings.every, settings.every.value_or(0s).count()};
    });
    settings.every = cadence.automatic ? std::nullopt : std::optional(base::Duration(cadence.nanoseconds));

    store::WriterOptions options = store::WriterOptions::from(settings, settings.job);
    if (launch_) options.own_node = launch_->node;
    // The ranks meet the same nodes, so one of them warns for all.
    if (team_->rank() == 0) options.warn = [](const std::string& warning) { base::log_warning("{}", warning); };
    const auto claim = team_->broadcast<schemas::ClaimJob::Reply>("ckpt_open", [&] {
        claim_for_team(options);
        return writer_->claim();
    });
    if (!writer_) writer_.emplace(*session_, options, claim, store::TeamPlace{team_->rank(), team_->size()});
    if (is_managed() && claim.version != 0) launch_->restore_version = claim.version;
}

// The oldest version in memory that may be restored. The EM gives each run a memory of its own. Outside it, memory may
// be that of a job which has since been removed or replaced, so it counts only if it came after a save that the
// catalog has. One that was recalled or recovered has no attempt, and so cannot be put in order.
schemas::MemoryStamp Context::oldest_usable_memory() {
    const auto on_disk = base::capture([&] { return restorer_->save_on_disk(); });
    std::optional<schemas::SaveKey> save = on_disk.ok() ? on_disk.value() : std::nullopt;
    if (!on_disk.ok() && !is_managed()) {
        const store::ReadRequest newest{.job = config_.settings.job, .even_out_of_reach = true};
        base::capture([&] { return save = store::Reader(*session_, newest).record().save; });
    }
    if (save && save->attempt != 0) return {save->attempt, save->sequence};
    return {is_managed() ? 0 : UINT64_MAX};
}

void Context::open_memory() {
    const auto recovered = memory_.open(config_, session_->key(), [&] { return oldest_usable_memory(); });
    if (!memory_.is_on()) return;
    team_->run_on_all("ckpt_open", [&] {
        if (speaks_to_em()) session_->ask(schemas::UsesMemory{launch_->key, recovered ? recovered->attempt : 0});
    });
}

}  // namespace ckpt::context
