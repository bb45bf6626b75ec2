#include "libckpt/regions/element.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <set>

#include "common/base/text.h"
#include "libckpt/store/elements.h"

namespace ckpt::regions {
namespace {

using base::Code;
using store::number_types;

// Leaves room for more number types.
constexpr unsigned first_struct = 256;
constexpr std::size_t most_fields = 4096;

std::size_t bytes_of(const schemas::Field& field) {
    return field.count * number_types.at(field.type).size_bytes;
}

std::string describe(const schemas::Field& field) {
    const char* type = field.type < number_types.size() ? number_types[field.type].name : "unknown";
    return field.count == 1 ? type : fmt::format("{}[{}]", type, field.count);
}

// A struct inside a struct becomes fields named "outer.inner", or "outer[2].inner".
void flatten(const ckpt_field& field, const Element& type, Element& into) {
    const std::size_t count = field.size / type.size_bytes;
    if (type.fields[0].stored.name.empty()) {
        into.fields.push_back(
            {{field.name, type.fields[0].stored.type, static_cast<std::uint32_t>(count)}, field.offset});
        return;
    }
    for (std::size_t i = 0; i < count && into.fields.size() <= most_fields; ++i) {
        for (Element::Field inner : type.fields) {
            inner.stored.name =
                fmt::format("{}{}.{}", field.name, count > 1 ? fmt::format("[{}]", i) : "", inner.stored.name);
            inner.offset += field.offset + i * type.size_bytes;
            into.fields.push_back(std::move(inner));
        }
    }
}

void check_apart(std::vector<Element::Field> fields) {
    std::ranges::sort(fields, {}, &Element::Field::offset);
    std::set<std::string_view> names;
    for (std::size_t i = 0; i < fields.size(); ++i) {
        const std::string& name = fields[i].stored.name;
        if (!names.insert(name).second)
            base::fail(Code::invalid, "a struct has two fields named {}", base::quote(name));
        if (i > 0 && fields[i - 1].offset + bytes_of(fields[i - 1].stored) > fields[i].offset) {
            base::fail(Code::invalid, "the fields {} and {} overlap", base::quote(fields[i - 1].stored.name),
                       base::quote(name));
        }
    }
}

}  // namespace

Element Element::packed(const std::vector<schemas::Field>& fields) {
    Element element;
    for (const schemas::Field& field : fields) {
        element.fields.push_back({field, element.size_bytes});
        element.size_bytes += bytes_of(field);
    }
    return element;
}

std::vector<schemas::Field> Element::stored_fields() const {
    std::vector<schemas::Field> stored;
    stored.reserve(fields.size());
    for (const Field& field : fields) stored.push_back(field.stored);
    return stored;
}

std::string describe(const std::vector<schemas::Field>& fields) {
    if (fields.size() == 1 && fields[0].name.empty()) return describe(fields[0]);
    std::vector<std::string> parts;
    parts.reserve(fields.size());
    for (const schemas::Field& field : fields) parts.push_back(base::printable(field.name) + ": " + describe(field));
    return "{" + base::join(parts) + "}";
}

TypeTable::TypeTable() {
    for (std::size_t type = 0; type < number_types.size(); ++type) {
        elements_.push_back(Element::packed({{"", static_cast<std::uint16_t>(type), 1}}));
    }
}

const Element& TypeTable::at(ckpt_type type) const {
    const auto number = static_cast<std::size_t>(type);
    if (number < number_types.size()) return elements_[number];
    if (number < first_struct || number - first_struct >= elements_.size() - number_types.size()) {
        base::fail(Code::invalid, "{} is not a ckpt_type", static_cast<int>(type));
    }
    return elements_[number - first_struct + number_types.size()];
}

ckpt_type TypeTable::define_struct(std::span<const ckpt_field> fields, std::size_t size_bytes) {
    if (fields.empty() || size_bytes > store::most_element_bytes)
        base::fail(Code::invalid, "a struct has at least one field, and at most 16 MiB");
    Element element{.size_bytes = size_bytes};
    for (const ckpt_field& field : fields) {
        base::check_name("field", field.name != nullptr ? field.name : "");
        const Element& type = at(field.type);
        const std::size_t size = field.size;
        if (size == 0 || size % type.size_bytes != 0 || size > size_bytes || field.offset > size_bytes - size) {
            base::fail(
                Code::invalid,
                "field {} has {} bytes at offset {}, which does not fit its type of {} bytes, or its struct of {}",
                base::quote(field.name), size, field.offset, type.size_bytes, size_bytes);
        }
        flatten(field, type, element);
    }
    if (element.fields.size() > most_fields)
        base::fail(Code::invalid, "a struct has at most {} fields, with those of its members", most_fields);
    check_apart(element.fields);
    elements_.push_back(std::move(element));
    return static_cast<ckpt_type>(first_struct + elements_.size() - 1 - number_types.size());
}

Conversion::Conversion(const std::string& region, const Element& element, const schemas::Array& stored) {
    const bool swap = stored.big_endian != (std::endian::native == std::endian::big);
    std::map<std::string_view, const Element::Field*> unmatched;
    for (const Element::Field& field : element.fields) unmatched[field.stored.name] = &field;
    for (const schemas::Field& field : stored.fields) {
        const auto match = unmatched.extract(field.name);
        if (match.empty() || match.mapped()->stored != field || stored.fields.size() != element.fields.size()) {
            base::fail(Code::mismatch, "region {} is {} in the checkpoint, but is protected as {}", base::quote(region),
                       describe(stored.fields), describe(element.stored_fields()));
        }
        const Move move{match.mapped()->offset, stored_bytes_, bytes_of(field),
                        swap ? number_types[field.type].size_bytes : 1};
        Move* last = moves_.empty() ? nullptr : &moves_.back();
        if (last != nullptr && last->swap_bytes == move.swap_bytes &&
            last->memory_offset + last->size_bytes == move.memory_offset) {
            last->size_bytes += move.size_bytes;
        } else {
            moves_.push_back(move);
        }
        stored_bytes_ += move.size_bytes;
    }
    if (moves_.empty()) base::fail(Code::damaged, "region {} has no type", base::quote(region));
}

bool Conversion::is_one_copy(std::ptrdiff_t stride) const {
    return moves_.size() == 1 && moves_[0].swap_bytes == 1 && stride == static_cast<std::ptrdiff_t>(stored_bytes_);
}

void Conversion::apply(const Move& move, const std::byte* from, std::byte* to) {
    if (move.swap_bytes > 1) {
        for (std::size_t at = 0; at < move.size_bytes; at += move.swap_bytes)
            std::reverse_copy(from + at, from + at + move.swap_bytes, to + at);
    } else if (move.size_bytes == 8) {
        std::memcpy(to, from, 8);  // the commonest size, which the compiler can then inline
    } else {
        std::memcpy(to, from, move.size_bytes);
    }
}

void Conversion::pack(const std::byte* memory, std::ptrdiff_t stride, std::size_t count, std::byte* stored) const {
    if (is_one_copy(stride)) {
        std::memcpy(stored, memory + moves_[0].memory_offset, count * stored_bytes_);
        return;
    }
    for (; count > 0; --count, memory += stride, stored += stored_bytes_) {
        for (const Move& move : moves_) apply(move, memory + move.memory_offset, stored + move.stored_offset);
    }
}

void Conversion::unpack(const std::byte* stored, std::size_t count, std::byte* memory, std::ptrdiff_t stride) const {
    if (is_one_copy(stride)) {
        std::memcpy(memory + moves_[0].memory_offset, stored, count * stored_bytes_);
        return;
    }
    for (; count > 0; --count, memory += stride, stored += stored_bytes_) {
        for (const Move& move : moves_) apply(move, stored + move.stored_offset, memory + move.memory_offset);
    }
}

}  // namespace ckpt::regions
