// A rank's output, from its agent into the job table.
#include <gmock/gmock.h>

#include "em/agent/rank_output.h"
#include "em/job_table.h"
#include "tests/support/memory_log_folder.h"

namespace ckpt::em {
namespace {

using base::MiB;
using schemas::Stream;

class Output : public testing::Test {
protected:
    Output() { table.store({.spec = {.name = "heat"}}); }

    schemas::RankReport deliver() {
        schemas::RankReport report{key};
        output.fill(report);
        table.logs().append(report, refuse);
        return report;
    }
    std::string log() {
        std::string text;
        for (auto read = table.logs().read("heat", 0); !read.chunks.empty();
             read = table.logs().read("heat", read.cursor)) {
            for (const schemas::OutputChunk& chunk : read.chunks) text += chunk.bytes;
        }
        return text;
    }

    static constexpr JobLogs::IfFull refuse = JobLogs::IfFull::refuse;
    cdrm::CatalogFile file{":memory:"};
    cdrm::Catalog catalog{file};
    tests::MemoryLogFolder folder;
    JobTable table{catalog, folder, base::GiB};
    schemas::RankKey key{"heat", 1, 0};
    RankOutput output{0};
};

TEST_F(Output, IsCutAtLineEndsUntilItIsFlushed) {
    output.add(Stream::output, "one\ntw");
    output.add(Stream::errors, "oops\n");
    output.add(Stream::output, "o\nprompt> ");
    output.acknowledge(deliver());
    EXPECT_EQ(log(), "one\noops\ntwo\n");
    output.flush();
    deliver();
    EXPECT_EQ(log(), "one\noops\ntwo\nprompt> ");
}

TEST_F(Output, ArrivesExactlyOnceWhenAnAcknowledgementIsLost) {
    output.add(Stream::output, "one\n");
    const schemas::RankReport unacknowledged = deliver();
    output.add(Stream::output, "two\n");
    output.acknowledge(deliver());
    table.logs().append(unacknowledged, refuse);
    EXPECT_EQ(log(), "one\ntwo\n");
    EXPECT_FALSE(output.has_chunks());
}

TEST_F(Output, OfANewAttemptIsNotTakenForARepeat) {
    output.add(Stream::output, "one\n");
    deliver();
    ++key.attempt;
    deliver();
    EXPECT_EQ(log(), "one\none\n");
}

TEST_F(Output, WithNoLineEndsFillsABoundedBufferAndDrainsWhole) {
    const std::string block(4096, 'x');
    std::size_t written = 0;
    for (; !output.is_full() && written < 8 * MiB; written += block.size()) output.add(Stream::output, block);
    EXPECT_TRUE(output.is_full());
    output.flush();
    while (output.has_chunks()) output.acknowledge(deliver());
    EXPECT_FALSE(output.is_full());
    EXPECT_EQ(log().size(), written);
}

TEST_F(Output, BeyondTheLogsBoundDropsTheOldestAndSaysSo) {
    const schemas::OutputChunk chunk{Stream::output, 0, std::string(MiB, 'x')};
    for (int i = 0; i < 65; ++i) table.logs().append("heat", std::span(&chunk, 1), refuse);
    EXPECT_TRUE(table.logs().read("heat", 0).trimmed);
    EXPECT_FALSE(table.logs().read("heat", MiB).trimmed);
}

using Input = Output;

TEST_F(Input, IsReplayedAndTellsItsEndFromAPause) {
    table.inputs().append("heat", "abc");
    EXPECT_EQ(table.inputs().read("heat", 3), std::nullopt);
    EXPECT_FALSE(table.inputs().state("heat").ended);
    table.inputs().append("heat", "");
    EXPECT_EQ(table.inputs().read("heat", 3), "");
    EXPECT_TRUE(table.inputs().state("heat").ended);
    EXPECT_EQ(table.inputs().read("heat", 0), "abc");
}

TEST_F(Input, AndOutputOutliveAnUpdateOfTheJobButNotItsErasure) {
    table.inputs().append("heat", "in");
    table.logs().append("heat", std::array{schemas::OutputChunk{Stream::output, 0, "out"}}, refuse);
    table.store({.spec = {.name = "heat"}, .restarts = 1});
    EXPECT_EQ(log() + table.inputs().read("heat", 0).value(), "outin");
    EXPECT_TRUE(table.erase("heat"));
    EXPECT_EQ(log(), "");
    EXPECT_EQ(table.inputs().read("heat", 0), std::nullopt);
}

}  // namespace
}  // namespace ckpt::em
