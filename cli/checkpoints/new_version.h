// One command's save of a new version of a job, for `put` and `import`.
#pragma once

#include <set>

#include "cli/options/global_options.h"
#include "cli/output/progress_bar.h"
#include "client/connection/connection.h"
#include "libckpt/files/save_files.h"

namespace ckpt::cli {

class NewVersion {
public:
    // Claims the job. A total of 0 is an unknown one.
    NewVersion(const GlobalOptions& global, std::string job, const client::SettingFlags& settings,
               std::uint64_t total_bytes);

    // Writes the next of `ranks` parts, with the entries that `fill` adds.
    void add_part(std::uint32_t ranks, const std::function<void(store::PartWriter&)>& fill);
    void add_files(store::PartWriter& writer, const std::vector<files::Item>& items);
    void advance(std::uint64_t bytes) { bar_.advance(bytes); }

    void commit_and_report();

private:
    void warn_once(const std::string& warning);

    base::Time started_ = base::now();
    bool json_;
    client::Connection connection_;
    schemas::SaveKey key_;
    ProgressBar bar_;
    base::BufferPool buffers_ = store::make_segment_buffers();
    std::vector<schemas::FinishPart> parts_;
    std::uint64_t sent_bytes_ = 0;
    std::set<std::string> warnings_;
};

}  // namespace ckpt::cli
