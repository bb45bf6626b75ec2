// One tab of headless Chromium, driven through its DevTools pipe.
#pragma once

#include <optional>

#include "tests/cluster/harness/workplace.h"

namespace ckpt::tests {

class Browser {
public:
    explicit Browser(const std::string& url);
    ~Browser();

    // The expression's value as text; "" if it throws, or if the tab is between two pages. It has no " and no \.
    std::string evaluate(const std::string& expression);
    void await_true(const std::string& expression);

    // Every message from the browser so far: among them its console, and what the page has asked for.
    std::string transcript() const { return base::read_file(folder_ / "replies"); }

private:
    std::string call(const std::string& method, const std::string& parameters = "{}");

    ScratchFolder folder_;
    base::File commands_;
    std::optional<Command> process_;
    std::string session_;
    int last_id_ = 0;
};

}  // namespace ckpt::tests
