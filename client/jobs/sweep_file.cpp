#include "client/jobs/sweep_file.h"

#include <sstream>
#include <utility>

#include "common/base/config/text_file.h"
#include "common/base/error.h"
#include "common/base/log.h"
#include "common/base/shell_words.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::jobs {
namespace {

constexpr std::size_t most_tasks = 10000;

// The line without its comment, and with plain blanks outside quotes. A curly quote or a long dash that starts a word
// there is refused: an editor has most likely put it in place of a plain one, but that is a guess.
std::string tidy_line(std::string_view line) {
    using Kind = base::Lookalike::Kind;
    std::string tidied;
    char quote = 0;
    bool in_word = false;
    for (std::size_t length = 0; !line.empty(); line.remove_prefix(length)) {
        const char c = line[0];
        const std::optional<base::Lookalike> odd = quote == 0 ? base::lookalike_at(line) : std::nullopt;
        length = odd ? odd->bytes.size() : c == '\\' && quote != '\'' ? std::min<std::size_t>(2, line.size()) : 1;
        if (odd && odd->kind == Kind::quote && (!in_word || tidied.ends_with('=')))
            base::fail(base::Code::invalid, "it has a curly quote; type a plain one, or quote it");
        if (odd && odd->kind == Kind::dash && (!in_word || tidied.ends_with('=')))
            base::fail(base::Code::invalid, "it has the long dash {}; type - or --, or quote it",
                       base::quote(odd->bytes));
        if (c == '#' && !in_word) break;
        if (c == quote || (quote == 0 && (c == '"' || c == '\''))) quote = quote == 0 ? c : '\0';

        // Joiners inside a word are part of its spelling in some scripts.
        const bool is_joiner = odd && in_word && (odd->bytes == "\u200c" || odd->bytes == "\u200d");
        const std::string_view piece = odd && odd->is_blank() && !is_joiner ? odd->plain() : line.substr(0, length);
        tidied += piece;
        if (!piece.empty()) in_word = quote != 0 || (piece != " " && piece != "\t");
    }
    return tidied;
}

}  // namespace

std::vector<std::vector<std::string>> read_sweep_file(const base::Path& path) {
    std::istringstream text(base::read_typed_file(path));
    std::vector<std::vector<std::string>> tasks;
    std::size_t number = 1;
    bool has_warned = false;
    for (std::string line; std::getline(text, line); ++number) {
        try {
            line = tidy_line(line);
            if (!base::is_utf8(line) && !std::exchange(has_warned, true)) {
                base::log_warning(
                    "{}:{}: this line is not UTF-8, and its task gets the bytes as they are; "
                    "if it is text, save the file as UTF-8",
                    path.native(), number);
            }
            if (std::vector<std::string> words = base::split_words(line); !words.empty())
                tasks.push_back(std::move(words));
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

}  // namespace ckpt::jobs
