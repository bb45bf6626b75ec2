#include "cdrm/catalog/id_issuer.h"

#include <gtest/gtest.h>

#include "cdrm/catalog/catalog_schema.h"
#include "common/base/ids.h"

namespace ckpt::cdrm {
namespace {

using base::SegmentId;

TEST(Ids, AreRecognisedAfterARestartButNotByAnotherCatalog) {
    base::Database database(":memory:", catalog_migrations());
    const auto id = IdIssuer(database).issue<SegmentId>();
    IdIssuer restarted(database);
    EXPECT_EQ(restarted.sequence(), 1);
    EXPECT_TRUE(restarted.has_issued(id.view()));

    base::Database other_database(":memory:", catalog_migrations());
    IdIssuer other(other_database);
    EXPECT_NE(other.issue<SegmentId>(), id);
    EXPECT_FALSE(other.has_issued(id.view()));
}

TEST(Ids, IssuedAfterACopyWasTakenAreNeverRecognisedByTheCopy) {
    base::Database database(":memory:", catalog_migrations());
    IdIssuer original(database);
    original.issue<SegmentId>();
    IdIssuer copy(database);
    const auto later = original.issue<SegmentId>();
    for (int i = 0; i < 3; ++i) EXPECT_NE(copy.issue<SegmentId>(), later);
    EXPECT_FALSE(copy.has_issued(later.view()));
}

}  // namespace
}  // namespace ckpt::cdrm
