#include "common/base/os/database.h"

#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::base {
namespace {

constexpr std::array<const char*, 2> migrations = {"CREATE TABLE t (a INTEGER)",
                                                   "ALTER TABLE t ADD COLUMN b INTEGER DEFAULT 7"};

TEST(Database, MigratesAnOlderFileAndKeepsItsRows) {
    const tests::ScratchFolder folder;
    Database(folder / "db", std::span(migrations).first(1)).run("INSERT INTO t VALUES (?)", {35});
    EXPECT_EQ(Database(folder / "db", migrations).integer("SELECT a + b FROM t"), 42);
}

TEST(Database, RefusesAFileFromANewerRelease) {
    const tests::ScratchFolder folder;
    Database(folder / "db", migrations).run("DELETE FROM t");
    EXPECT_THAT([&] { const Database older(folder / "db", std::span(migrations).first(1)); },
                tests::fails_with(Code::invalid, "upgrade"));
}

TEST(Database, AFailedTransactionLeavesNothing) {
    Database database(":memory:", migrations);
    const auto half_done = [&] {
        database.transaction([&] { database.run("INSERT INTO t (a) VALUES (1)"); });
        fail(Code::failed, "midway");
    };
    EXPECT_THROW(database.transaction(half_done), Error);
    EXPECT_EQ(database.integer("SELECT count(*) FROM t"), 0);
}

}  // namespace
}  // namespace ckpt::base
