#include "federation/records/peer_access.h"

#include <algorithm>
#include <array>

#include "common/base/choices.h"
#include "common/base/digest.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::federation {
namespace {

using base::Code;

constexpr std::array all_rights = {rights::store, rights::resume, rights::share};
constexpr std::string_view token_prefix = "ckpt-peer-1:";
constexpr std::size_t check_digits = 8;

std::string check_of(std::string_view digits) {
    return base::digest_of(base::bytes_of(digits)).hex().substr(0, check_digits);
}

}  // namespace

bool allows(const schemas::Terms& terms, std::string_view right) {
    return std::ranges::count(terms.allowed, right) > 0;
}

std::vector<std::string> parse_rights(std::string_view text) {
    const std::string list = base::typed_word(text);
    if (list == "all") return {all_rights.begin(), all_rights.end()};
    if (list == "none") return {};
    std::vector<std::string> parsed;
    for (std::size_t from = 0; from <= list.size();) {
        const std::size_t to = std::min(list.find(',', from), list.size());
        const std::string word(base::trim(std::string_view(list).substr(from, to - from)));
        if (std::ranges::count(all_rights, word) == 0) {
            base::fail(Code::invalid, "{} is not a right; {}. List some, or write all or none", base::quote(word),
                       base::offer_choices(word, {all_rights.begin(), all_rights.end()}));
        }
        if (std::ranges::count(parsed, word) == 0) parsed.push_back(word);
        from = to + 1;
    }
    return parsed;
}

std::string checked_cluster_name(const std::string& name) {
    base::check_name("cluster", name);
    if (base::printable(name) != name)
        base::fail(Code::invalid, "the cluster name {} is not printable text", base::quote(name));
    return name;
}

std::string format_token(const schemas::PeerToken& token) {
    const std::string digits = base::to_hex(base::bytes_of(encode(token)));
    return fmt::format("{}{}{}", token_prefix, digits, check_of(digits));
}

schemas::PeerToken parse_token(std::string_view text) {
    text = base::trim_blanks(text);
    if (!text.starts_with(token_prefix))
        base::fail(Code::invalid, "that is not a token; the other cluster's admin makes one with `ckpt peer invite`");
    text.remove_prefix(token_prefix.size());
    const std::string_view digits = text.substr(0, std::max(text.size(), check_digits) - check_digits);
    std::vector<std::byte> bytes(digits.size() / 2);
    if (text.substr(digits.size()) != check_of(digits) || !base::from_hex(digits, bytes))
        base::fail(Code::invalid, "the token is cut short or mistyped; copy all of it again");
    return schemas::decode<schemas::PeerToken>(bytes);
}

}  // namespace ckpt::federation
