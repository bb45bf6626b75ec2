// `doctor`.
#include <fmt/core.h>

#include <algorithm>

#include "cli/doctor/commands.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "client/doctor/doctor.h"
#include "common/base/text.h"
#include "common/base/version.h"

namespace ckpt::cli {
namespace {

using doctor::Finding;
using doctor::Level;
using doctor::Report;

const char* name_of(Level level) {
    return level == Level::ok        ? "ok"
           : level == Level::skipped ? "skipped"
           : level == Level::warning ? "warning"
                                     : "fault";
}

std::size_t count_of(Level level, const std::vector<Report>& reports) {
    std::size_t count = 0;
    for (const Report& report : reports) count += std::ranges::count(report.findings, level, &Finding::level);
    return count;
}

std::vector<Json> checks_json(const std::vector<Report>& reports) {
    std::vector<Json> checks;
    for (const Report& report : reports) {
        for (const Finding& finding : report.findings) {
            checks.push_back(Json::object({{"config", text_or_null(report.config)},
                                           {"check", finding.check},
                                           {"subject", finding.subject},
                                           {"level", name_of(finding.level)},
                                           {"message", finding.message},
                                           {"remedy", text_or_null(finding.remedy)}}));
        }
    }
    return checks;
}

// A room of machines that are off has one remedy, after the last of them.
void print_text(const Report& report) {
    print_line(report.config.empty() ? "No config" : base::printable(report.config));
    for (auto finding = report.findings.begin(); finding != report.findings.end(); ++finding) {
        print_line(fmt::format("  {:<7}  {:<8}  {}", finding->level == Level::fault ? "FAULT" : name_of(finding->level),
                               finding->check, base::printable(finding->message)));
        const auto next = finding + 1;
        if (!finding->remedy.empty() && (next == report.findings.end() || next->remedy != finding->remedy))
            print_line(fmt::format("{:21}-> {}", "", base::printable(finding->remedy)));
    }
    print_line("");
}

}  // namespace

int run_doctor(const GlobalOptions& global, base::Duration timeout) {
    const std::vector<Report> reports = doctor::diagnose(global.config, timeout);
    const std::size_t faults = count_of(Level::fault, reports);
    const std::size_t warnings = count_of(Level::warning, reports);
    const std::size_t skipped = count_of(Level::skipped, reports);
    if (global.json) {
        Json::object({{"ok", faults == 0},
                      {"faults", faults},
                      {"warnings", warnings},
                      {"skipped", skipped},
                      {"version", base::version()},
                      {"checks", checks_json(reports)}})
            .print();
        return faults == 0 ? 0 : 1;
    }
    for (const Report& report : reports) print_text(report);
    print_line(fmt::format("{}{}{}.", faults == 0 ? "No faults" : base::counted(faults, "fault"),
                           warnings == 0 ? "" : ", " + base::counted(warnings, "warning"),
                           skipped == 0 ? "" : ", " + base::counted(skipped, "check") + " skipped"));
    return faults == 0 ? 0 : 1;
}

}  // namespace ckpt::cli
