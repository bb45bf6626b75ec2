// Reads the manager's catalog through a connection of its own, which also keeps it in memory while it is down.
#pragma once

#include <map>

#include "common/base/ids.h"
#include "common/base/os/database.h"
#include "schemas/job_table.h"

namespace ckpt::sim {

class CatalogCopy {
public:
    struct Checkpoint {
        std::string job;
        std::uint64_t version = 0;
        std::uint64_t attempt = 0;
    };
    struct Fragment {
        base::SegmentId segment;
        unsigned index = 0;
        base::StoreId store;
        bool lost = false;

        std::string file() const { return segment.hex() + '.' + std::to_string(index); }
    };
    struct Rows {
        std::map<base::CheckpointId, Checkpoint> checkpoints;
        std::map<std::string, std::uint64_t> attempts;  // by job
        std::vector<Fragment> fragments;                // of the checkpoints
    };

    explicit CatalogCopy(const base::Path& folder);

    // Returns the rows that it had.
    Rows refresh();
    std::uint64_t size_bytes();
    bool has_open_saves() { return database_.integer("SELECT 1 FROM saves").has_value(); }

    schemas::JobRecord run(const std::string& job);

    Rows rows;

private:
    base::Database database_;
};

}  // namespace ckpt::sim
