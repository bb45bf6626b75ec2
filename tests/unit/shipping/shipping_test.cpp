// The decisions about a job's files, on their way out and back.
#include "client/shipping/outputs.h"
#include "client/shipping/shipment.h"
#include "client/shipping/shipment_store.h"
#include "common/base/digest.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::shipping {
namespace {

using base::Code;
using schemas::EntryKind;
using testing::ElementsAre;
using tests::fails_with;

schemas::Entry file_with(const std::string& name, const std::string& content) {
    return {.kind = EntryKind::file,
            .name = name,
            .blocks = {{.digest = base::digest_of(base::bytes_of(content)), .stored_bytes = 1}}};
}

std::vector<std::string> names_of(const std::vector<schemas::Entry>& entries) {
    std::vector<std::string> names;
    names.reserve(entries.size());
    for (const schemas::Entry& entry : entries) names.push_back(entry.name);
    return names;
}

TEST(OutputMerger, KeepsEqualFilesOnceAndRenamesThoseThatDiffer) {
    const schemas::Entry folder{.kind = EntryKind::folder, .name = "out"};
    OutputMerger merger;
    EXPECT_THAT(names_of(merger.add(0, {folder, file_with("out/same", "a"), file_with("out/log", "0")})),
                ElementsAre("out", "out/same", "out/log"));
    EXPECT_THAT(names_of(merger.add(2, {folder, file_with("out/same", "a"), file_with("out/log", "2")})),
                ElementsAre("out", "out/log.rank-2"));
}

TEST(OutputMerger, MatchesPatternsAsAShellDoesAndOddNamesAsTheyAre) {
    OutputMerger merger;
    merger.add(0, {file_with("out/a.dat", ""), file_with("[1]", "")});
    EXPECT_TRUE(merger.has_match("out/*.dat"));
    EXPECT_TRUE(merger.has_match("[1]"));
    EXPECT_FALSE(merger.has_match("*.dat"));
}

TEST(ShipmentScheme, IsMostlyParityAndLessSoForLargeInputs) {
    EXPECT_EQ(shipment_scheme(1, base::KiB), "ida:1+0");
    EXPECT_EQ(shipment_scheme(10, base::KiB), "ida:3+7");
    EXPECT_EQ(shipment_scheme(10, base::GiB), "ida:5+5");
}

TEST(ShipmentPlan, NamesAnInputFromElsewhereAsTheRankWillFindIt) {
    const tests::ScratchFolder folder;
    const std::string input = folder.write("data.txt", "1");
    const schemas::JobSpec spec = Shipment({input}, {"./out/"}).plan({"cat", input, "other"});
    EXPECT_THAT(spec.arguments, ElementsAre("cat", "data.txt", "other"));
    EXPECT_THAT(spec.files.outputs, ElementsAre("out"));
    EXPECT_TRUE(spec.files.program_digest.empty());  // a program of the system is not shipped
}

TEST(ShipmentPlan, RefusesOutputsOutsideTheFolderAndInputsOfOneName) {
    const tests::ScratchFolder folder;
    const std::vector<std::string> twins = {folder.write("a/data", "1"), folder.write("b/data", "2")};
    EXPECT_THAT([] { Shipment({}, {"../out"}); }, fails_with(Code::invalid, "not a path inside"));
    EXPECT_THAT([&] { Shipment(twins, {}); }, fails_with(Code::invalid, "would both be 'data'"));
}

}  // namespace
}  // namespace ckpt::shipping
