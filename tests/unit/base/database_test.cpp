#include "common/base/os/database.h"

#include "common/base/text.h"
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

TEST(Database, TellsOfAChangeOnlyOnceItIsDurable) {
    Database database(":memory:", migrations);
    std::vector<int> told;
    database.transaction([&] {
        database.transaction([&] { database.after_commit([&] { told.push_back(1); }); });
        EXPECT_THAT(told, testing::IsEmpty());
    });
    const auto abandoned = [&] {
        database.after_commit([&] { told.push_back(2); });
        fail(Code::failed, "midway");
    };
    EXPECT_THROW(database.transaction(abandoned), Error);
    database.transaction([] {});
    EXPECT_THAT(told, testing::ElementsAre(1));
}

TEST(Database, ReportsARollbackAsAFailureOnlyIfRowsHadChanged) {
    Database database(":memory:", migrations);
    unsigned failures = 0;
    database.on_failure([&](const Error&) { ++failures; });
    EXPECT_THROW(database.transaction([] { fail(Code::conflict, "refused"); }), Error);
    EXPECT_EQ(failures, 0);
    const auto half_done = [&] {
        database.run("INSERT INTO t (a) VALUES (1)");
        fail(Code::failed, "midway");
    };
    EXPECT_THROW(database.transaction(half_done), Error);
    EXPECT_EQ(failures, 1);
}

TEST(Database, NamesTheMachineTheFileAndTheRemedy) {
    const tests::ScratchFolder folder;
    Database full(folder / "full.db", migrations);
    full.integer("PRAGMA max_page_count = 2");
    EXPECT_THAT([&] { full.run("INSERT INTO t (a) VALUES (zeroblob(100000))"); },
                tests::fails_with(Code::no_space, "full.db on " + host_name() + ": the disk is full; free some"));
    replace_file(folder / "damaged.db", std::string(4096, 'x'));
    EXPECT_THAT([&] { const Database damaged(folder / "damaged.db", migrations, "do this"); },
                testing::AllOf(tests::fails_with(Code::damaged, "damaged.db on " + host_name()),
                               tests::fails_with(Code::damaged, "; do this")));
}

TEST(Database, IsCopiedAsItWasAtTheSnapshot) {
    const tests::ScratchFolder folder;
    Database database(folder / "db", migrations);
    database.run("INSERT INTO t (a) VALUES (1)");
    const DatabaseSnapshot snapshot(folder / "db");
    database.run("INSERT INTO t (a) VALUES (2)");
    snapshot.copy_to(folder / "copy");
    EXPECT_EQ(Database(folder / "copy", migrations).integer("SELECT sum(a) FROM t"), 1);
}

}  // namespace
}  // namespace ckpt::base
