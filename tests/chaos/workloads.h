// What the user of a chaos run does. Each throws when it finds a wrong result or a lost checkpoint.
#pragma once

#include "tests/chaos/site.h"

namespace ckpt::chaos {

// Runs one BSP job again and again.
class Solver {
public:
    // First runs it undisturbed, for the right result.
    Solver(Site& site, unsigned ranks, const char* scheme);

    // Checks a run that has ended, and with `again` starts the next. Returns whether one is under way.
    bool tend(bool again);

private:
    tests::Words command(const char* pause_ms) const;
    void check(const tests::Outcome& run);

    Site& site_;
    unsigned ranks_;
    std::string scheme_;
    std::string result_;
    std::unique_ptr<tests::Command> run_;
};

// A file in each scheme that is stored once, and so lives through every repair; and one that keeps changing.
class Archive {
public:
    explicit Archive(Site& site);

    // In the background.
    void start_put();
    void finish_put();

    // Reads the changing file and one of the others, or all.
    void check(bool all);

private:
    std::string get(const std::string& job, const tests::Words& options = {}) const;

    Site& site_;
    std::string content_;
    std::int64_t version_ = 0;  // the last that was acknowledged
    std::string acknowledged_;
    std::unique_ptr<tests::Command> put_;
};

}  // namespace ckpt::chaos
