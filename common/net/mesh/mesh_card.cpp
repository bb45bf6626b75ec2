#include "common/net/mesh/mesh_card.h"

#include "common/base/result.h"
#include "common/base/text.h"

namespace ckpt::net {
namespace {

using base::Code;

constexpr std::string_view protocol_label = "protocol:";

std::string_view take_word(std::string_view& text) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    return word;
}

Card read_card(std::string_view text, unsigned rank, unsigned own_rank) {
    std::string_view rest = text;
    const std::string_view protocol =
        rest.starts_with(protocol_label) ? take_word(rest).substr(protocol_label.size()) : "1";
    if (protocol != std::to_string(mesh_protocol)) {
        base::fail(Code::failed, "rank {} speaks protocol {} and rank {} speaks {}; upgrade the older of the two", rank,
                   base::printable(protocol), own_rank, mesh_protocol);
    }
    const auto address = base::capture([&] { return Address::parse(take_word(rest)); });
    Card card;
    const bool is_rest_sound = rest.empty() || (base::from_hex(take_word(rest), card.local_name.bytes) &&
                                                base::from_hex(rest, card.name_space.bytes));
    if (!address.ok() || !is_rest_sound)
        base::fail(Code::damaged, "rank {} gives {} as its address", rank, base::quote(text));
    card.address = address.value();
    return card;
}

}  // namespace

std::string Card::text() const {
    return fmt::format("{}{} {}{}", protocol_label, mesh_protocol, address.text(),
                       local_name.empty() ? "" : " " + local_name.hex() + " " + name_space.hex());
}

std::vector<Card> read_cards(const std::vector<std::string>& texts, unsigned own_rank) {
    std::vector<Card> cards;
    cards.reserve(texts.size());
    for (const std::string& text : texts) cards.push_back(read_card(text, cards.size(), own_rank));
    return cards;
}

bool are_neighbours(const Card& one, const Card& other) {
    return one.address.host == other.address.host && one.name_space == other.name_space && !one.local_name.empty() &&
           !other.local_name.empty();
}

base::Error lost_link(unsigned own_rank, unsigned other_rank, const Card& other) {
    return {Code::unreachable,
            fmt::format("rank {} lost its link to rank {} at {}", own_rank, other_rank, other.address.text())};
}

}  // namespace ckpt::net
