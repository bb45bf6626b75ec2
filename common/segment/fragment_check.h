// Reads whole fragments, parity included, only to see whether they are intact.
#pragma once

#include <map>

#include "common/segment/piece_fetcher.h"

namespace ckpt::segment {

class FragmentChecker {
public:
    explicit FragmentChecker(const PieceFetcher& fetcher) : fetcher_(fetcher) {}

    // What is wrong with each fragment that is not intact, by index. Runs the loop while it waits.
    std::map<unsigned, base::Error> check(const schemas::SegmentRecord& segment);

private:
    const PieceFetcher& fetcher_;
    std::map<base::StoreId, base::Error> unreachable_;  // nodes that are not waited for a second time
};

}  // namespace ckpt::segment
