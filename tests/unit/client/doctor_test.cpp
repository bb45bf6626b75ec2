#include <gtest/gtest.h>

#include "client/doctor/doctor.h"
#include "tests/support/scratch.h"

namespace ckpt::doctor {
namespace {

TEST(Diagnoses, ReturnAFaultAndItsRemedyForAConfigThatCannotBeRead) {
    const tests::ScratchFolder folder;
    const base::Path config = folder.write("client.toml", "[cluster\n");
    const std::vector<Report> reports = diagnose(config, std::chrono::seconds(1));
    ASSERT_EQ(reports.size(), 1);
    EXPECT_EQ(reports[0].config, config.native());
    ASSERT_EQ(reports[0].findings.size(), 1);
    EXPECT_EQ(reports[0].findings[0].level, Level::fault);
    EXPECT_TRUE(reports[0].findings[0].remedy.starts_with("Correct the file"));
}

}  // namespace
}  // namespace ckpt::doctor
