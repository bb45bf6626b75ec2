#include "cli/commands/sweep_file.h"

#include <sstream>

#include "cli/commands/shell_words.h"
#include "common/base/error.h"
#include "common/base/text_file.h"

namespace ckpt::cli {
namespace {

constexpr std::size_t most_tasks = 10000;

}  // namespace

std::vector<std::vector<std::string>> read_sweep_file(const base::Path& path) {
    std::istringstream text(base::read_typed_file(path));
    std::vector<std::vector<std::string>> tasks;
    std::size_t number = 1;
    for (std::string line; std::getline(text, line); ++number) {
        try {
            if (std::vector<std::string> words = split_words(line); !words.empty()) tasks.push_back(std::move(words));
        } catch (const base::Error& error) {
            base::fail(base::Code::invalid, "{}:{}: {}", path.native(), number, error.what());
        }
    }
    if (tasks.empty() || tasks.size() > most_tasks) {
        base::fail(base::Code::invalid, "{} has {} tasks, and a sweep has 1 to {}", path.native(), tasks.size(),
                   most_tasks);
    }
    return tasks;
}

}  // namespace ckpt::cli
