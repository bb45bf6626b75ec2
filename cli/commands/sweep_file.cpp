#include "cli/commands/sweep_file.h"

#include <sstream>
#include <utility>

#include "common/base/error.h"
#include "common/base/text_file.h"

namespace ckpt::cli {
namespace {

constexpr std::size_t most_tasks = 10000;

std::vector<std::string> split_words(const std::string& line) {
    for (const auto& [lookalike, name] :
         {std::pair("\u00a0", "a no-break space"), {"\u201c", "a curly quote"}, {"\u2018", "a curly quote"}}) {
        const std::size_t at = line.find(lookalike);
        if (at != std::string::npos && line.find_first_of("'\"#") > at)
            base::fail(base::Code::invalid, "it has {}; type a plain one, or quote it", name);
    }
    std::vector<std::string> words;
    bool in_word = false;
    char quote = 0;
    for (std::size_t at = 0; at < line.size(); ++at) {
        char c = line[at];
        if (quote == 0 && (c == ' ' || c == '\t')) {
            in_word = false;
            continue;
        }
        if (!in_word && c == '#') break;
        if (!in_word && std::string_view("|&;<>").find(c) != std::string_view::npos) {
            base::fail(base::Code::invalid, "no shell runs it, so {} has no meaning; quote it, or use sh -c", c);
        }
        if (!std::exchange(in_word, true)) words.emplace_back();
        if (c == quote || (quote == 0 && (c == '"' || c == '\''))) {
            quote = quote == 0 ? c : '\0';
            continue;
        }
        if (c == '\\' &&
            (quote == 0 || (quote == '"' && std::string_view("\"\\$`").find(line[at + 1]) != std::string_view::npos))) {
            if (++at == line.size()) base::fail(base::Code::invalid, "a task cannot go on in the next line");
            c = line[at];
        }
        words.back() += c;
    }
    if (quote != 0) base::fail(base::Code::invalid, "a quote is not closed");
    return words;
}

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
