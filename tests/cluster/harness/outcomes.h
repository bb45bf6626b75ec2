// Assertions about how a command ended. A failure shows all that the command printed.
#pragma once

#include <gtest/gtest.h>

#include "tests/cluster/harness/workplace.h"

namespace ckpt::tests {

// EXPECT_TRUE(exits(outcome, 4, {"node-1", "out of reach"})): the status, and texts that stderr holds.
inline testing::AssertionResult exits(const Outcome& outcome, int status, const Words& messages = {}) {
    if (outcome.status != status)
        return testing::AssertionFailure() << "wanted status " << status << ", got " << outcome;
    for (const std::string& message : messages) {
        if (occurrences(outcome.err, message) == 0) {
            return testing::AssertionFailure() << "wanted '" << message << "' on stderr, got " << outcome;
        }
    }
    return testing::AssertionSuccess();
}

// Success, with exactly this on stdout.
inline testing::AssertionResult prints(const Outcome& outcome, const std::string& out, const Words& messages = {}) {
    if (outcome.out != out) return testing::AssertionFailure() << "wanted on stdout\n" << out << "got " << outcome;
    return exits(outcome, 0, messages);
}

inline testing::AssertionResult holds(const std::string& text, const std::string& part) {
    if (occurrences(text, part) > 0) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "no '" << part << "' in\n" << text;
}

}  // namespace ckpt::tests
