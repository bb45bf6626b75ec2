#include "client/shipping/outputs.h"

#include <fnmatch.h>
#include <glob.h>

#include <algorithm>

#include "common/base/digest.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/files/restore_files.h"

namespace ckpt::cli {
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
    base::BufferPool buffers = store::make_segment_buffers();
    store::PartWriter writer(session, {.key = {name.text(), session.claim(name.text(), 0).attempt, 1}}, buffers);
    files::save(writer, session.loop(), outputs.items(), [](std::uint64_t) {});
    writer.commit();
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

FetchedOutputs fetch_outputs(store::Session& session, const std::vector<base::OutputName>& names, std::uint64_t attempt,
                             const std::vector<std::string>& patterns, const base::Path& folder) {
    FetchedOutputs fetched;
    std::map<std::string, base::Digest> taken;
    for (const base::OutputName& name : names) {
        if (name.attempt != attempt) continue;
        store::OpenCheckpoint checkpoint(session, {.job = name.text()});
        const schemas::PartRecord& part = checkpoint.record().parts.at(0);
        schemas::Manifest manifest = checkpoint.read_manifest(part);
        std::vector<schemas::Entry> kept;
        for (schemas::Entry& entry : manifest.entries) {
            const auto [first, is_new] = taken.emplace(entry.name, content_of(entry));
            if (!is_new && entry.kind != schemas::EntryKind::folder) {
                if (first->second == content_of(entry)) continue;
                entry.name += fmt::format(".rank-{}", name.rank);
            }
            kept.push_back(std::move(entry));
        }
        manifest.entries = std::move(kept);
        if (manifest.entries.empty()) continue;
        fetched.files += files::restore(checkpoint, part, manifest, folder,
                                        [&](std::uint64_t bytes) { fetched.size_bytes += bytes; });
    }
    for (const std::string& pattern : patterns) {
        const auto matches = [&](const auto& entry) {
            return entry.first == pattern || ::fnmatch(pattern.c_str(), entry.first.c_str(), FNM_PATHNAME) == 0;
        };
        if (std::ranges::none_of(taken, matches)) base::log_warning("no rank made the output {}", base::quote(pattern));
    }
    return fetched;
}

}  // namespace ckpt::cli
