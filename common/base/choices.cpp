#include "common/base/choices.h"

#include <algorithm>
#include <numeric>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::base {
namespace {

// The edit distance: how many letters were added, dropped, changed, or swapped with their neighbour.
std::size_t typing_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> previous(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(previous);
        previous.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = std::min(row[j], older[j - 2] + 1);
        }
    }
    return row.back();
}

// Catches a word that is too long or too short, such as "administrator" for "admin" or "timeout" for "node_timeout".
bool is_part_of(std::string_view part, std::string_view whole) {
    return part.size() >= 3 && whole.find(part) != std::string_view::npos;
}

std::string in_words(const Choices& choices) {
    if (choices.size() < 2) return "the only choice is " + join(choices);
    return fmt::format("the choices are {} and {}", join({choices.begin(), choices.end() - 1}), choices.back());
}

}  // namespace

std::optional<std::string> nearest_choice(std::string_view word, const Choices& choices) {
    const std::string typed = typed_word(word);
    std::optional<std::string> nearest;
    std::size_t least = SIZE_MAX;
    for (const std::string& choice : choices) {
        const std::string wanted = lower_case(choice);
        const std::size_t distance = typing_distance(typed, wanted);
        const std::size_t length = std::max(typed.size(), wanted.size());
        const bool is_near = distance <= (length + 1) / 3 || is_part_of(typed, wanted) || is_part_of(wanted, typed);
        if (!is_near || distance >= least) continue;
        least = distance;
        nearest = choice;
    }
    return nearest;
}

std::string offer_choices(std::string_view word, const Choices& choices) {
    const std::optional<std::string> nearest = nearest_choice(word, choices);
    if (!nearest) return in_words(choices);
    return fmt::format("did you mean {}? T{}", *nearest, in_words(choices).substr(1));
}

std::size_t pick_choice(std::string_view word, std::string_view kind, const Choices& choices) {
    const auto found = std::ranges::find(choices, typed_word(word), lower_case);
    if (found == choices.end())
        fail(Code::invalid, "{} is not {}; {}", quote(word), kind, offer_choices(word, choices));
    return found - choices.begin();
}

bool parse_switch(std::string_view text) {
    const Choices words = {"true", "false", "yes", "no", "on", "off", "1", "0"};
    const auto found = std::ranges::find(words, typed_word(text));
    if (found == words.end())
        fail(Code::invalid, "{} is neither true nor false; {}", quote(text), offer_choices(text, words));
    return (found - words.begin()) % 2 == 0;
}

bool is_keyword(std::string_view text, const std::string& keyword) {
    if (typed_word(text) == keyword) return true;
    if (nearest_choice(text, {keyword}))
        fail(Code::invalid, "{} is not understood; did you mean {}?", quote(text), keyword);
    return false;
}

}  // namespace ckpt::base
