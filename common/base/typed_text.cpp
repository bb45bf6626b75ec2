#include "common/base/typed_text.h"

#include <boost/locale/utf.hpp>

#include "common/base/text.h"

namespace ckpt::base {
namespace {

namespace utf = boost::locale::utf;
using Kind = Lookalike::Kind;

std::optional<Kind> kind_of(utf::code_point point) {
    const auto within = [point](utf::code_point first, utf::code_point last) {
        return point >= first && point <= last;
    };
    if (within('\v', '\f') || point == 0xa0 || within(0x2000, 0x200a) || point == 0x202f || point == 0x205f ||
        point == 0x3000) {
        return Kind::space;
    }
    if (point == 0xad || within(0x200b, 0x200f) || within(0x202a, 0x202e) || point == 0x2060 || point == 0xfeff)
        return Kind::invisible;
    if (within(0x2018, 0x201f)) return Kind::quote;
    if (within(0x2010, 0x2015) || point == 0x2212) return Kind::dash;
    return std::nullopt;
}

}  // namespace

std::string_view Lookalike::plain() const {
    return kind == Kind::space ? " " : kind == Kind::quote ? "\"" : kind == Kind::dash ? "-" : "";
}

std::optional<Lookalike> lookalike_at(std::string_view text) {
    const char* end = text.begin();
    const std::optional<Kind> kind = kind_of(utf::utf_traits<char>::decode(end, text.end()));
    if (!kind) return std::nullopt;
    return Lookalike{{text.begin(), end}, *kind};
}

std::string_view trim_blanks(std::string_view text) {
    std::size_t first = text.size();
    std::size_t end = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (const auto odd = lookalike_at(text.substr(at)); odd && odd->is_blank()) {
            at += odd->bytes.size() - 1;
        } else if (!trim(text.substr(at, 1)).empty()) {
            first = std::min(first, at);
            end = at + 1;
        }
    }
    return first < end ? text.substr(first, end - first) : text.substr(0, 0);
}

std::string with_plain_spaces(std::string_view text) {
    std::string plain;
    for (text = trim_blanks(text); !text.empty();) {
        const std::optional<Lookalike> odd = lookalike_at(text);
        const std::string_view piece = text.substr(0, odd ? odd->bytes.size() : 1);
        const bool is_space = odd ? odd->kind == Kind::space : trim(piece).empty();
        if (is_space && !plain.ends_with(' ')) plain += ' ';
        if (!is_space && !(odd && odd->is_blank())) plain += piece;
        text.remove_prefix(piece.size());
    }
    return plain;
}

std::string typed_word(std::string_view text) {
    std::string word;
    for (text = trim_blanks(text); !text.empty();) {
        const std::optional<Lookalike> odd = lookalike_at(text);
        word += odd ? odd->plain() : text.substr(0, 1);
        text.remove_prefix(odd ? odd->bytes.size() : 1);
    }
    return lower_case(word);
}

bool is_utf8(std::string_view text) {
    for (const char* at = text.begin(); at != text.end();) {
        const utf::code_point point = utf::utf_traits<char>::decode(at, text.end());
        if (point == utf::illegal || point == utf::incomplete) return false;
    }
    return true;
}

}  // namespace ckpt::base
