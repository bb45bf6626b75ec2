// The bound on all logs together, and what a full disk or a crash does to a log.
#include <gmock/gmock.h>

#include "em/job_table.h"
#include "tests/support/errors.h"
#include "tests/support/memory_log_folder.h"

namespace ckpt::em {
namespace {

using base::MiB;

class Logs : public testing::Test {
protected:
    static constexpr std::uint64_t limit_bytes = 8 * MiB;

    Logs() {
        table.emplace(catalog, folder, limit_bytes);
        for (const char* job : {"quiet", "loud"}) table->store({.spec = {.name = job}});
    }

    bool print(const std::string& job, const std::string& text, JobLogs::IfFull if_full = JobLogs::IfFull::refuse) {
        return table->logs().append(job, std::array{schemas::OutputChunk{schemas::Stream::output, 0, text}}, if_full);
    }

    // A gap shows as "...".
    std::string text_of(const std::string& job) {
        std::string text;
        for (std::uint64_t cursor = 0; cursor < table->logs().end_cursor(job);) {
            const schemas::ReadOutput::Reply reply = table->logs().read(job, cursor);
            if (reply.trimmed) text += "...";
            for (const schemas::OutputChunk& chunk : reply.chunks) text += chunk.bytes;
            cursor = reply.cursor;
        }
        return text;
    }

    const std::string flood = std::string(MiB, 'x');
    cdrm::CatalogFile file{":memory:"};
    cdrm::Catalog catalog{file};
    tests::MemoryLogFolder folder;
    std::optional<JobTable> table;
};

TEST_F(Logs, StayWithinTheirLimitAtTheCostOfTheLargest) {
    print("quiet", "its last words");
    for (int i = 0; i < 30; ++i) ASSERT_TRUE(print("loud", flood));
    print("loud", "end");
    EXPECT_LE(folder.size_bytes(), limit_bytes);
    EXPECT_EQ(text_of("quiet"), "its last words");
    const std::string kept = text_of("loud");
    EXPECT_TRUE(kept.starts_with("...x") && kept.ends_with("xend"));
    EXPECT_TRUE(table->erase("loud"));
    EXPECT_LT(folder.size_bytes(), 100);
}

TEST_F(Logs, KeepWhatHasNotBeenShownAtNoCostToOthers) {
    std::uint64_t shown = 0;
    table->logs().spare_unread(
        [&](const std::string& job) { return job == "loud" ? std::optional(shown) : std::nullopt; });
    print("quiet", "its last words");
    for (int i = 0; i < 12; ++i) ASSERT_TRUE(print("loud", flood));
    EXPECT_EQ(text_of("loud").size(), 12 * MiB);
    EXPECT_EQ(text_of("quiet"), "its last words");
    shown = 12 * MiB;
    table->logs().trim();
    EXPECT_LE(folder.size_bytes(), limit_bytes);
    EXPECT_EQ(text_of("quiet"), "its last words");
}

TEST_F(Logs, OnAFullDiskRefuseOrOwnUpToAGap) {
    print("quiet", "one ");
    folder.is_full = true;
    EXPECT_FALSE(print("quiet", "two "));
    EXPECT_TRUE(print("quiet", "three ", JobLogs::IfFull::leave_gap));
    EXPECT_EQ(text_of("quiet"), "one ...");
    folder.is_full = false;
    print("quiet", "four");
    EXPECT_EQ(text_of("quiet"), "one ...four");
}

TEST_F(Logs, KeepNothingOfATransactionThatFailed) {
    print("quiet", "one ");
    const auto fail_midway = [&] {
        print("quiet", "never ");
        print("loud", "never");
        table->logs().erase("quiet");
        base::fail(base::Code::failed, "midway");
    };
    EXPECT_THROW(table->transaction(fail_midway), base::Error);
    table.emplace(catalog, folder, limit_bytes);
    print("quiet", "two");
    EXPECT_EQ(text_of("quiet"), "one two");
    EXPECT_EQ(text_of("loud"), "");
}

TEST_F(Logs, AreLeftAloneByACatalogThatDoesNotKnowThem) {
    print("quiet", "one");
    cdrm::CatalogFile other_file(":memory:");
    cdrm::Catalog other_catalog(other_file);
    JobTable other(other_catalog, folder, limit_bytes);
    other.store({.spec = {.name = "new"}});
    other.logs().append("new", std::array{schemas::OutputChunk{schemas::Stream::output, 0, "two"}},
                        JobLogs::IfFull::refuse);
    EXPECT_EQ(text_of("quiet"), "one");
}

TEST_F(Logs, ThatWereRemovedJustBeforeACrashAreDeletedAfterIt) {
    print("quiet", "one");
    const auto before = folder.files;
    table->erase("quiet");
    folder.files = before;
    table.emplace(catalog, folder, limit_bytes);
    EXPECT_EQ(folder.files.size(), 0);
}

TEST_F(Logs, ReadAroundAFileThatIsGone) {
    print("loud", flood);
    print("loud", "after");
    folder.files.erase(folder.files.begin());
    EXPECT_EQ(text_of("loud"), "...after");
}

TEST_F(Logs, OfVersionOneAreNotDroppedToMakeRoom) {
    for (std::uint64_t cursor = 0; cursor < 2 * limit_bytes; cursor += MiB)
        table->logs().take_over("quiet", cursor, std::array{schemas::OutputChunk{schemas::Stream::output, 0, flood}});
    for (int i = 0; i < 12; ++i) ASSERT_TRUE(print("loud", flood));
    EXPECT_EQ(text_of("quiet").size(), 2 * limit_bytes);
}

TEST_F(Logs, OutliveTheirRemovalWhileABackupReadsThem) {
    print("quiet", "one");
    std::shared_ptr<void> backup = table->log_space().keep_files();
    table->erase("quiet");
    EXPECT_EQ(folder.files.size(), 1);
    backup.reset();
    EXPECT_EQ(folder.files.size(), 0);
}

TEST_F(Logs, AlwaysHaveHalfOfTheRoomWhateverTheInput) {
    table->inputs().append("quiet", std::string(limit_bytes / 2, 'i'));
    EXPECT_THAT([&] { table->inputs().require_room("loud", 1); }, tests::fails_with(base::Code::no_space, "log_space"));
    table->inputs().erase("quiet");
    EXPECT_NO_THROW(table->inputs().require_room("loud", 1));
}

}  // namespace
}  // namespace ckpt::em
