#include "cli/checkpoints/new_version.h"

#include "cli/output/json.h"
#include "cli/output/table.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/store/pinned_checkpoint.h"
#include "libckpt/store/remote_policy.h"

namespace ckpt::cli {
namespace {

// Also warns if the key seems to have been forgotten. One look at the last version serves both.
store::Baseline baseline_for(store::Session& session, const std::string& job, unsigned rank, bool incremental) {
    if (rank == 0 && !session.key()) {
        try {
            store::OpenCheckpoint last(session, {.job = job, .one_part = true, .even_out_of_reach = true});
            if (last.record().parts.at(0).key_id.empty())
                return incremental ? store::Baseline::read(last) : store::Baseline();
            base::log_warning("{} is encrypted, and this one will not be, since there is no --key-file",
                              base::describe_version(job, last.record().version));
            return {};
        } catch (const base::Error& error) {
            if (error.code() == base::Code::unreachable) throw;
            if (error.code() == base::Code::not_found) return {};  // otherwise an older one may be within reach
        }
    }
    return incremental ? store::Baseline::fetch(session, job, rank) : store::Baseline();
}

}  // namespace

NewVersion::NewVersion(const GlobalOptions& global, std::string job, const client::SettingFlags& settings,
                       std::uint64_t total_bytes)
    : json_(global.json),
      connection_(global.config, settings),
      key_{std::move(job), 0, 1},
      bar_("storing", total_bytes) {
    connection_.warn_if_embedded();
    connection_.throw_on_interrupt();
    store::check_for_peers(connection_.session(), connection_.settings().remote);
    key_.attempt = connection_.session().claim(key_.job, 0).attempt;
    connection_.wait_for_manager_up_to(client::restart_patience);
}

void NewVersion::warn_once(const std::string& warning) {
    if (!warnings_.insert(warning).second) return;
    bar_.erase();
    base::log_warning("{}", warning);
}

void NewVersion::add_part(std::uint32_t ranks, const std::function<void(store::PartWriter&)>& fill) {
    store::Session& session = connection_.session();
    const store::Settings& settings = connection_.settings();
    const auto rank = static_cast<std::uint32_t>(parts_.size());
    store::PartWriter writer(session,
                             {.key = key_,
                              .rank = rank,
                              .ranks = ranks,
                              .scheme = settings.scheme,
                              .compress = settings.compress,
                              .remote = settings.remote,
                              .warn = [this](const std::string& warning) { warn_once(warning); }},
                             buffers_, baseline_for(session, key_.job, rank, settings.incremental));
    fill(writer);
    parts_.push_back(writer.finish());
    sent_bytes_ += writer.sent_bytes();
}

void NewVersion::add_files(store::PartWriter& writer, const std::vector<files::Item>& items) {
    files::save(writer, connection_.session().loop(), items, [this](std::uint64_t bytes) { advance(bytes); });
}

void NewVersion::commit_and_report() {
    std::uint64_t size_bytes = 0;
    for (schemas::FinishPart& part : parts_) {
        part.dont_wait = &part != &parts_.back();
        size_bytes += part.part.size_bytes;
    }
    // All of them each time, since a manager that restarts forgets those it has had.
    std::uint64_t version = 0;
    while (version == 0) {
        for (const schemas::FinishPart& part : parts_) version = connection_.ask(part).version;
    }
    bar_.erase();

    const base::Duration took = base::now() - started_;
    if (json_) {
        return Json::object({{"job", key_.job},
                             {"version", version},
                             {"bytes", size_bytes},
                             {"sent_bytes", sent_bytes_},
                             {"seconds", base::to_seconds(took)}})
            .print();
    }
    print_line(fmt::format("Stored version {} of job {}: {} in {}, sending {}.", version, base::quote(key_.job),
                           base::format_size(size_bytes), base::format_duration(took), base::format_size(sent_bytes_)));
}

}  // namespace ckpt::cli
