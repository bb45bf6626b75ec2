// The EM's tables in the catalog: the latest run of each job, with its log and its input.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "em/logs/job_inputs.h"
#include "em/logs/job_logs.h"
#include "schemas/job_table.h"

namespace ckpt::em {

class JobTable {
public:
    JobTable(cdrm::Catalog& catalog, LogFolder& log_folder, std::uint64_t log_space_bytes)
        : catalog_(catalog),
          space_(catalog, log_folder, log_space_bytes),
          logs_(catalog, space_),
          inputs_(catalog, space_) {}

    // The CDRM's and the federation's changes inside `work` are part of the same transaction.
    void transaction(const std::function<void()>& work) { catalog_.transaction(work); }
    bool is_writable() const { return catalog_.file().is_writable(); }

    LogSpace& log_space() { return space_; }
    JobLogs& logs() { return logs_; }
    JobInputs& inputs() { return inputs_; }

    // Stores the run, and makes its owner the owner of the job's name.
    void store(const schemas::JobRecord& job);
    std::optional<schemas::JobRecord> find(const std::string& name);
    // These three list runs in the order in which they were submitted.
    std::vector<schemas::JobRecord> all();
    std::vector<schemas::JobRecord> active();
    std::vector<schemas::JobRecord> tasks_of(const std::string& sweep);
    // Erases the run with its log and its input, and returns whether there was one.
    bool erase(const std::string& name);

private:
    std::vector<schemas::JobRecord> select(const std::string& condition, base::SqlValues values);

    cdrm::Catalog& catalog_;
    LogSpace space_;
    JobLogs logs_;
    JobInputs inputs_;
};

}  // namespace ckpt::em
