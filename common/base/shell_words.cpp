#include "common/base/shell_words.h"

#include <utility>

#include "common/base/error.h"

namespace ckpt::base {

std::vector<std::string> split_words(const std::string& line) {
    for (const auto& [lookalike, name] :
         {std::pair("\u00a0", "a no-break space"), {"\u201c", "a curly quote"}, {"\u2018", "a curly quote"}}) {
        const std::size_t at = line.find(lookalike);
        if (at != std::string::npos && line.find_first_of("'\"#") > at)
            fail(Code::invalid, "it has {}; type a plain one, or quote it", name);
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
            fail(Code::invalid, "no shell runs it, so {} has no meaning; quote it, or use sh -c", c);
        }
        if (!std::exchange(in_word, true)) words.emplace_back();
        if (c == quote || (quote == 0 && (c == '"' || c == '\''))) {
            quote = quote == 0 ? c : '\0';
            continue;
        }
        if (c == '\\' &&
            (quote == 0 || (quote == '"' && std::string_view("\"\\$`").find(line[at + 1]) != std::string_view::npos))) {
            if (++at == line.size()) fail(Code::invalid, "it cannot go on in the next line");
            c = line[at];
        }
        words.back() += c;
    }
    if (quote != 0) fail(Code::invalid, "a quote is not closed");
    return words;
}

}  // namespace ckpt::base
