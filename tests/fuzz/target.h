// A fuzz target: a few parsers, of which an input's first byte picks one.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/error.h"

namespace ckpt::fuzz {

using Inputs = std::vector<std::string>;

struct Parser {
    const char* name;
    // Throws base::Error to refuse the input. Any other exception is a finding.
    void (*run)(std::string_view input);
    Inputs good{};  // seeds that it must accept
    Inputs bad{};   // and that it must refuse, such as those that once showed a bug
};

struct Target {
    const char* name;
    std::vector<Parser> (*parsers)();  // with their seeds, which take a moment to make
};

extern const Target messages, fragments, manifests, tokens, schemes, options;
inline const std::vector<const Target*> targets = {&messages, &fragments, &manifests, &tokens, &schemes, &options};

inline void require(bool holds, const char* property) {
    if (!holds) throw std::logic_error(std::string("it should hold that ") + property);
}

// Unlike base::capture(), this lets findings through.
template <typename Work>
bool accepts(Work work) {
    try {
        work();
        return true;
    } catch (const base::Error&) {
        return false;
    }
}

// For a step that has no reason to refuse, such as reading back what was just printed.
template <typename Work>
auto must(Work work) {
    try {
        return work();
    } catch (const base::Error& error) {
        throw std::logic_error(std::string("what had been accepted was then refused: ") + error.what());
    }
}

// Removes a little-endian number from the front. Bytes that the input lacks count as zeros.
inline unsigned take_number(std::string_view& input, unsigned size_bytes = 1) {
    unsigned number = 0;
    for (unsigned i = 0; i < size_bytes && !input.empty(); ++i, input.remove_prefix(1))
        number |= unsigned{static_cast<unsigned char>(input[0])} << (8 * i);
    return number;
}

// The opposite, for seeds.
inline std::string number_bytes(std::size_t number, unsigned size_bytes = 1) {
    std::string bytes;
    for (unsigned i = 0; i < size_bytes; ++i) bytes += static_cast<char>(number >> (8 * i));
    return bytes;
}

// Whether the parser that the input picks accepts the rest of it.
inline bool run(const std::vector<Parser>& parsers, std::string_view input) {
    const Parser& parser = parsers[take_number(input) % parsers.size()];
    return accepts([&] { parser.run(input); });
}

// As run() takes them.
inline Inputs seeds_of(const std::vector<Parser>& parsers) {
    Inputs seeds;
    for (std::size_t i = 0; i < parsers.size(); ++i) {
        for (const std::string& seed : parsers[i].good) seeds.push_back(number_bytes(i) + seed);
        for (const std::string& seed : parsers[i].bad) seeds.push_back(number_bytes(i) + seed);
    }
    return seeds;
}

}  // namespace ckpt::fuzz
