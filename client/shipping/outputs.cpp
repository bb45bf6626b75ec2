#include "client/shipping/outputs.h"

#include <fnmatch.h>
#include <glob.h>

#include <algorithm>

#include "common/base/digest.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/store/reader.h"
#include "libckpt/store/writer.h"

namespace ckpt::shipping {
namespace {

std::vector<std::string> matches_of(const std::string& pattern) {
    if (std::filesystem::exists(pattern)) return {pattern};
    glob_t found{};
    ::glob(pattern.c_str(), 0, nullptr, &found);
    std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    ::globfree(&found);
    std::erase_if(paths, [](const base::Path& path) { return path.filename() == "." || path.filename() == ".."; });
    return paths;
}

base::Digest content_of(const schemas::Entry& entry) {
    std::vector<base::Digest> digests = {base::digest_of(base::bytes_of(entry.link_target))};
    for (const schemas::Block& block : entry.blocks) {
        digests.push_back(block.stored_bytes != 0 ? block.digest
                                                  : base::digest_of(base::bytes_of(std::to_string(block.size_bytes))));
    }
    return base::digest_of_list(digests);
}

}  // namespace

void store_outputs(store::Session& session, const base::OutputName& name, const std::vector<std::string>& patterns) {
    files::ItemSet outputs;
    for (const std::string& pattern : patterns) {
        for (const std::string& path : matches_of(pattern)) outputs.add(path, path);
    }
    if (outputs.items().empty()) return;
    store::Writer(session, {.job = name.text(), .aborts_failed_saves = false}).save([&](store::PartWriter& part) {
        files::save(part, session.loop(), outputs.items(), [](std::uint64_t) {});
    });
}

std::map<std::string, std::vector<base::OutputName>> list_outputs(store::Session& session) {
    std::map<std::string, std::vector<base::OutputName>> by_job;
    for (const std::string& stored : session.ask(schemas::ListInternalJobs{}).jobs) {
        if (const auto name = base::OutputName::parse(stored)) by_job[name->job].push_back(*name);
    }
    for (auto& [job, names] : by_job) {
        std::ranges::sort(names, {}, [](const base::OutputName& name) { return std::pair(name.attempt, name.rank); });
    }
    return by_job;
}

std::vector<schemas::Entry> OutputMerger::add(unsigned rank, std::vector<schemas::Entry> entries) {
    std::vector<schemas::Entry> kept;
    for (schemas::Entry& entry : entries) {
        const auto [first, is_new] = contents_.emplace(entry.name, content_of(entry));
        if (!is_new && entry.kind != schemas::EntryKind::folder) {
            if (first->second == content_of(entry)) continue;
            entry.name += fmt::format(".rank-{}", rank);
        }
        kept.push_back(std::move(entry));
    }
    return kept;
}

bool OutputMerger::has_match(const std::string& pattern) const {
    return std::ranges::any_of(contents_, [&](const auto& made) {
        return made.first == pattern || ::fnmatch(pattern.c_str(), made.first.c_str(), FNM_PATHNAME) == 0;
    });
}

FetchedOutputs fetch_outputs(store::Session& session, const std::vector<base::OutputName>& names, std::uint64_t attempt,
                             const std::vector<std::string>& patterns, const base::Path& folder) {
    FetchedOutputs fetched;
    OutputMerger merger;
    for (const base::OutputName& name : names) {
        if (name.attempt != attempt) continue;
        store::Reader checkpoint(session, {.job = name.text()});
        std::vector<schemas::Entry> entries = merger.add(name.rank, checkpoint.manifest(0).entries);
        std::erase_if(entries, std::not_fn(files::is_path));
        if (entries.empty()) continue;
        files::restore_entries(checkpoint.reader(0), entries, folder,
                               [&](std::uint64_t bytes) { fetched.size_bytes += bytes; });
        fetched.files += std::ranges::count(entries, schemas::EntryKind::file, &schemas::Entry::kind);
    }
    for (const std::string& pattern : patterns) {
        if (!merger.has_match(pattern)) base::log_warning("no rank made the output {}", base::quote(pattern));
    }
    return fetched;
}

base::Path task_folder(const schemas::JobSummary& task) {
    return base::Path(task.name).filename();
}

std::optional<FetchedOutputs> fetch_finished_outputs(store::Session& session, const std::string& name,
                                                     const base::Path& folder) {
    auto stored = list_outputs(session);
    if (stored.empty()) return std::nullopt;
    FetchedOutputs total;
    bool found = false;
    const auto fetch = [&](const std::string& job, std::uint64_t attempt, const base::Path& target) {
        if (std::ranges::count(stored[job], attempt, &base::OutputName::attempt) == 0) return;
        const FetchedOutputs fetched = fetch_outputs(session, stored[job], attempt, {}, target);
        total = {total.files + fetched.files, total.size_bytes + fetched.size_bytes};
        found = true;
    };
    bool is_listed = false;
    for (const schemas::JobSummary& job : session.ask(schemas::ListJobs{}).jobs) {
        is_listed = is_listed || job.name == name;
        if (job.state != schemas::JobState::finished) continue;
        if (job.name == name) fetch(name, job.attempt, folder);
        if (job.sweep == name) fetch(job.name, job.attempt, folder / task_folder(job));
    }
    // A catalog that was recovered from the nodes has the outputs, but no record of the job.
    if (!is_listed && !stored[name].empty()) fetch(name, stored[name].back().attempt, folder);
    return found ? std::optional(total) : std::nullopt;
}

}  // namespace ckpt::shipping
