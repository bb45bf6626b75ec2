#include "tests/chaos/workloads.h"

#include <fmt/core.h>

#include <sstream>

#include "common/base/text.h"

namespace ckpt::chaos {
namespace {

using tests::Outcome;
using tests::Words;

void require(bool condition, const std::string& complaint, const Outcome& outcome) {
    if (condition) return;
    std::ostringstream text;
    text << complaint << "; " << outcome;
    throw std::runtime_error(text.str());
}

std::string old_file(std::size_t scheme) {
    return tests::random_bytes(1'500'001, scheme + 1);
}

}  // namespace

Solver::Solver(Site& site, unsigned ranks, const char* scheme) : site_(site), ranks_(ranks), scheme_(scheme) {
    const Outcome undisturbed = site.start(command("0")).finish();
    result_ = base::last_line(undisturbed.out);
    require(undisturbed.status == 0 && result_.starts_with("result "), "an undisturbed run failed", undisturbed);
}

Words Solver::command(const char* pause_ms) const {
    return {"run",
            "--job",
            "solver-" + scheme_,
            "-n",
            std::to_string(ranks_),
            "--scheme",
            scheme_,
            "--",
            tests::built("tests/bin/chaos_worker"),
            "100",
            pause_ms};
}

bool Solver::tend(bool again) {
    if (run_ && !run_->has_ended()) return true;
    if (run_) check(run_->finish());
    run_.reset();
    if (again) run_.reset(new tests::Command(site_.start(command("100"))));
    return again;
}

void Solver::check(const Outcome& run) {
    // One that began while the manager was down has promised nothing.
    if (run.status == 4 && run.out.empty() && run.err.starts_with("ckpt: error: cannot reach the manager")) {
        ++site_.counts["jobs refused while the manager was down"];
        return;
    }
    require(run.status == 0 && base::last_line(run.out) == result_, "a job did not end with '" + result_ + "'", run);
    ++site_.counts["jobs with the right result"];
    std::istringstream lines(run.out);
    std::uint64_t saved = 0;
    std::uint64_t number = 0;
    for (std::string word; lines >> word >> number;) {
        site_.counts["checkpoints acknowledged"] += word == "saved" ? 1 : 0;
        site_.counts["restarts from a checkpoint"] += word == "from" && number > 0 ? 1 : 0;
        require(word != "from" || number >= saved, fmt::format("the checkpoint of step {} was lost", saved), run);
        if (word != "result") saved = number;
    }
    require(lines.eof(), "a job printed something else than its steps", run);
    require(saved > 0, "a job never had a checkpoint acknowledged", run);
}

Archive::Archive(Site& site) : site_(site), content_(tests::random_bytes(base::MiB, 99)) {
    for (std::size_t i = 0; i < schemes.size(); ++i) {
        site.home.write("file", old_file(i));
        const Outcome put = site.start({"put", fmt::format("old-{}", i), "file", "--scheme", schemes[i]}).finish();
        require(put.status == 0, "an undisturbed put failed", put);
    }
}

void Archive::start_put() {
    const std::string change = tests::random_bytes(100'000, site_.random());
    content_.replace(site_.draw(content_.size() - change.size()), change.size(), change);
    site_.home.write("file", content_);
    put_.reset(new tests::Command(site_.start({"--json", "put", "changing", "file", "--scheme", schemes[0]})));
}

// One that failed has promised nothing.
void Archive::finish_put() {
    const Outcome put = put_->finish();
    ++site_.counts[put.status == 0 ? "checkpoints acknowledged" : "puts that failed"];
    if (put.status != 0) return site_.say("a put failed: " + std::string(base::last_line(put.err)));
    version_ = tests::Json::parse(put.out)["version"].number();
    acknowledged_ = content_;
}

std::string Archive::get(const std::string& job, const Words& options) const {
    const tests::ScratchFolder target;
    Words arguments = {"get", job, "--to", target.path()};
    arguments.insert(arguments.end(), options.begin(), options.end());
    const Outcome outcome = site_.start(arguments).finish();
    require(outcome.status == 0, "an acknowledged checkpoint cannot be read", outcome);
    ++site_.counts["files read back"];
    return base::read_file(target / "file");
}

void Archive::check(bool all) {
    const std::size_t chosen = site_.draw(schemes.size());
    for (std::size_t i = 0; i < schemes.size(); ++i) {
        if ((all || i == chosen) && get(fmt::format("old-{}", i)) != old_file(i))
            throw std::runtime_error(fmt::format("wrong bytes came back under {}", schemes[i]));
    }
    if (all && version_ == 0) throw std::runtime_error("no put was acknowledged");
    if (version_ != 0 && get("changing", {"--version", std::to_string(version_)}) != acknowledged_)
        throw std::runtime_error("wrong bytes came back from an incremental checkpoint");
}

}  // namespace ckpt::chaos
