#include "common/segment/fragment_check.h"

#include "common/segment/layout.h"

namespace ckpt::segment {

std::map<unsigned, base::Error> FragmentChecker::check(const schemas::SegmentRecord& segment) {
    const Layout layout = checked_layout(segment);
    const unsigned fragments = layout.scheme().fragments();
    std::map<unsigned, base::Error> faults;
    std::vector<base::Subscription> calls(fragments);
    unsigned reading = 0;

    // Every fragment is read at once, each a piece at a time.
    std::function<void(unsigned, std::uint32_t)> read = [&](unsigned fragment, std::uint32_t piece) {
        calls[fragment] = fetcher_.fetch(segment, fragment, {piece}, [&, fragment, piece](const auto& result) {
            if (result.ok() && piece + 1 < layout.stripes()) return read(fragment, piece + 1);
            --reading;
            if (result.ok()) return;
            faults.emplace(fragment, result.error());
            if (result.error().code() == base::Code::unreachable) {
                unreachable_.emplace(segment.stores[fragment], result.error());
            }
        });
    };
    for (unsigned fragment = 0; fragment < fragments; ++fragment) {
        if (const auto known = unreachable_.find(segment.stores[fragment]); known != unreachable_.end()) {
            faults.emplace(fragment, known->second);
        } else {
            ++reading;
            read(fragment, 0);
        }
    }
    fetcher_.loop().run_until([&] { return reading == 0; });
    return faults;
}

}  // namespace ckpt::segment
