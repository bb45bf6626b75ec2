#include "cdrm/retention.h"

#include <gmock/gmock.h>

namespace ckpt::cdrm {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// One letter for each version from 1 on: good, out of reach, pinned or removed.
std::vector<std::uint64_t> retired(const std::string& history, unsigned keep = 2) {
    std::vector<KeptVersion> versions;
    for (const char state : history)
        versions.push_back({versions.size() + 1, state != 'o', state == 'p', state == 'r'});
    return versions_to_retire(versions, keep);
}

TEST(Retention, KeepsTheNewest) {
    EXPECT_THAT(retired("gg"), IsEmpty());
    EXPECT_THAT(retired("gggg"), ElementsAre(2, 1));
    EXPECT_THAT(retired("gg", 1), ElementsAre(1));
}

TEST(Retention, KeepsTheLastUsableVersionThroughAnOutage) {
    EXPECT_THAT(retired("ggoo"), ElementsAre(1));
    EXPECT_THAT(retired("oooo"), IsEmpty());
}

TEST(Retention, KeepsWhatIsBeingRead) {
    EXPECT_THAT(retired("pggg"), ElementsAre(2));
}

TEST(Retention, DoesNotCountARemovedVersionAsKept) {
    EXPECT_THAT(retired("ggr"), ElementsAre(3));
}

}  // namespace
}  // namespace ckpt::cdrm
