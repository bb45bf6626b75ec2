#include "schemas/capnp_edge.h"

#include <capnp/any.h>
#include <capnp/message.h>
#include <capnp/serialize.h>
#include <kj/io.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "common/base/error.h"

namespace ckpt::schemas {
namespace {

using capnp::AnyPointer;
using capnp::AnyStruct;

void write_record(const std::byte* record, const RecordLayout& layout, AnyStruct::Builder out);
void read_record(AnyStruct::Reader in, const RecordLayout& layout, std::byte* record);

// Calls `use` with a zero of the unsigned type that has this size.
template <typename Use>
void with_unsigned_type(std::size_t size_bytes, Use use) {
    if (size_bytes == 8) return use(std::uint64_t{});
    if (size_bytes == 4) return use(std::uint32_t{});
    if (size_bytes == 2) return use(std::uint16_t{});
    return use(std::uint8_t{});
}

// Copies a number into a message or out of it. Messages are little-endian.
void copy_number(const void* from, void* to, std::size_t size_bytes) {
    with_unsigned_type(size_bytes, [&](auto zero) { std::memcpy(to, from, sizeof zero); });
    if constexpr (std::endian::native == std::endian::big) {
        std::reverse(static_cast<std::byte*>(to), static_cast<std::byte*>(to) + size_bytes);
    }
}

capnp::Data::Reader as_data(base::ByteView bytes) {
    static constexpr kj::byte nothing = 0;
    return {bytes.empty() ? &nothing : reinterpret_cast<const kj::byte*>(bytes.data()), bytes.size()};
}

const std::string& string_at(const std::byte* value) {
    return *reinterpret_cast<const std::string*>(value);
}

capnp::Text::Reader text_at(const std::byte* value) {
    return {string_at(value).c_str(), string_at(value).size()};
}

// The bytes of a field that travels as Data.
capnp::Data::Reader data_at(const std::byte* value, const FieldLayout& field) {
    if (field.representation == Representation::data) return as_data(base::bytes_of(string_at(value)));
    if (field.representation == Representation::packed_ids) return as_data(field.vector->view(value));
    const base::ByteView id(value, field.size_bytes);
    const bool is_none = std::ranges::all_of(id, [](std::byte each) { return each == std::byte{0}; });
    return as_data(is_none ? base::ByteView() : id);
}

void read_text(capnp::Text::Reader text, std::byte* value) {
    reinterpret_cast<std::string*>(value)->assign(text.begin(), text.size());
}

void read_data(capnp::Data::Reader data, const FieldLayout& field, std::byte* value) {
    if (field.representation == Representation::data) {
        *reinterpret_cast<std::string*>(value) = base::text_of(std::as_bytes(std::span(data.begin(), data.size())));
        return;
    }
    void* target = value;
    if (field.representation == Representation::packed_ids) {
        if (data.size() % field.size_bytes != 0)
            base::fail(base::Code::damaged, "a list of ids or hashes is cut short");
        target = field.vector->reset(value, data.size() / field.size_bytes);
    } else if (data.size() != 0 && data.size() != field.size_bytes) {
        base::fail(base::Code::damaged, "an id or hash has {} bytes instead of {}", data.size(), field.size_bytes);
    }
    if (data.size() != 0) std::memcpy(target, data.begin(), data.size());
}

bool is_list(const FieldLayout& field) {
    return field.vector != nullptr && field.representation != Representation::packed_ids;
}

void write_list(const std::byte* vector, const FieldLayout& field, AnyPointer::Builder out) {
    const base::ByteView elements = field.vector->view(vector);
    if (elements.empty()) return;
    const auto count = static_cast<unsigned>(elements.size() / field.size_bytes);
    const auto element = [&](unsigned i) { return elements.data() + i * field.size_bytes; };

    if (field.representation == Representation::record) {
        auto list = out.initAsListOfAnyStruct(field.record->data_words, field.record->pointers, count);
        for (unsigned i = 0; i < count; ++i) write_record(element(i), *field.record, list[i]);
    } else if (field.representation == Representation::number) {
        with_unsigned_type(field.size_bytes, [&](auto number) {
            auto list = out.initAs<capnp::List<decltype(number)>>(count);
            for (unsigned i = 0; i < count; ++i) {
                std::memcpy(&number, element(i), sizeof number);
                list.set(i, number);
            }
        });
    } else if (field.representation == Representation::text) {
        auto list = out.initAs<capnp::List<capnp::Text>>(count);
        for (unsigned i = 0; i < count; ++i) list.set(i, text_at(element(i)));
    } else {
        auto list = out.initAs<capnp::List<capnp::Data>>(count);
        for (unsigned i = 0; i < count; ++i) list.set(i, data_at(element(i), field));
    }
}

void read_list(AnyPointer::Reader in, const FieldLayout& field, std::byte* vector) {
    const auto read_each = [&](auto list, auto read) {
        auto* elements = static_cast<std::byte*>(field.vector->reset(vector, list.size()));
        for (unsigned i = 0; i < list.size(); ++i) read(list[i], elements + i * field.size_bytes);
    };

    if (field.representation == Representation::record) {
        // Cap'n Proto lets any list stand for a list of structs, except one of bits.
        auto list = in.getAs<capnp::AnyList>();
        if (list.getElementSize() == capnp::ElementSize::BIT) {
            base::fail(base::Code::damaged, "cannot parse a record: it has a list of bits in place of one of structs");
        }
        read_each(list.as<capnp::List<AnyStruct>>(),
                  [&](AnyStruct::Reader record, std::byte* value) { read_record(record, *field.record, value); });
    } else if (field.representation == Representation::number) {
        with_unsigned_type(field.size_bytes, [&](auto zero) {
            read_each(in.getAs<capnp::List<decltype(zero)>>(),
                      [](auto number, std::byte* value) { std::memcpy(value, &number, sizeof number); });
        });
    } else if (field.representation == Representation::text) {
        read_each(in.getAs<capnp::List<capnp::Text>>(), read_text);
    } else {
        read_each(in.getAs<capnp::List<capnp::Data>>(),
                  [&](capnp::Data::Reader data, std::byte* value) { read_data(data, field, value); });
    }
}

void write_record(const std::byte* record, const RecordLayout& layout, AnyStruct::Builder out) {
    auto numbers = out.getDataSection();
    auto pointers = out.getPointerSection();
    for (const FieldLayout& field : layout.fields) {
        const std::byte* value = record + field.offset_bytes;
        if (is_list(field)) {
            write_list(value, field, pointers[field.slot]);
        } else if (field.representation == Representation::boolean) {
            if (*reinterpret_cast<const bool*>(value)) numbers[field.slot / 8] |= 1U << field.slot % 8;
        } else if (field.representation == Representation::number) {
            copy_number(value, &numbers[field.slot * field.size_bytes], field.size_bytes);
        } else if (field.representation == Representation::record) {
            const RecordLayout& inner = *field.record;
            write_record(value, inner, pointers[field.slot].initAsAnyStruct(inner.data_words, inner.pointers));
        } else if (field.representation == Representation::text) {
            pointers[field.slot].setAs<capnp::Text>(text_at(value));
        } else {
            pointers[field.slot].setAs<capnp::Data>(data_at(value, field));
        }
    }
}

void read_record(AnyStruct::Reader in, const RecordLayout& layout, std::byte* record) {
    // Either section is shorter than the layout says if the writer's schema was older.
    const auto numbers = in.getDataSection();
    const auto pointers = in.getPointerSection();
    for (const FieldLayout& field : layout.fields) {
        std::byte* value = record + field.offset_bytes;
        const auto pointer = [&] { return field.slot < pointers.size() ? pointers[field.slot] : AnyPointer::Reader(); };
        if (is_list(field)) {
            read_list(pointer(), field, value);
        } else if (field.representation == Representation::boolean) {
            const std::size_t at = field.slot / 8;
            *reinterpret_cast<bool*>(value) = at < numbers.size() && (numbers[at] >> field.slot % 8 & 1U) != 0;
        } else if (field.representation == Representation::number) {
            static constexpr kj::byte zeros[sizeof(std::uint64_t)] = {};
            const std::size_t at = field.slot * field.size_bytes;
            copy_number(at + field.size_bytes <= numbers.size() ? &numbers[at] : zeros, value, field.size_bytes);
        } else if (field.representation == Representation::record) {
            read_record(pointer().getAs<AnyStruct>(), *field.record, value);
        } else if (field.representation == Representation::text) {
            read_text(pointer().getAs<capnp::Text>(), value);
        } else {
            read_data(pointer().getAs<capnp::Data>(), field, value);
        }
    }
}

}  // namespace

std::string encode_message(const void* record, const RecordLayout& layout) {
    try {
        capnp::MallocMessageBuilder message(128);
        write_record(static_cast<const std::byte*>(record), layout,
                     message.getRoot<AnyPointer>().initAsAnyStruct(layout.data_words, layout.pointers));
        std::string bytes(capnp::computeSerializedSizeInWords(message) * sizeof(capnp::word), '\0');
        kj::ArrayOutputStream stream(kj::arrayPtr(reinterpret_cast<kj::byte*>(bytes.data()), bytes.size()));
        capnp::writeMessage(stream, message);
        return bytes;
    } catch (const kj::Exception& error) {
        base::fail(base::Code::invalid, "cannot encode a record: {}", error.getDescription().cStr());
    }
}

void decode_message(base::ByteView bytes, void* record, const RecordLayout& layout) {
    // Cap'n Proto would read no bytes at all as a valid, empty message.
    const std::size_t count = bytes.size() / sizeof(capnp::word);
    if (count < 2 || bytes.size() % sizeof(capnp::word) != 0) {
        base::fail(base::Code::damaged, "a record of {} bytes is cut short", bytes.size());
    }
    kj::Array<capnp::word> aligned = kj::heapArray<capnp::word>(count);
    std::memcpy(aligned.asBytes().begin(), bytes.data(), bytes.size());
    try {
        // Each word is read once, so a record that needs much more than that points into itself.
        capnp::ReaderOptions options;
        options.traversalLimitInWords = 2 * count + 64;
        capnp::FlatArrayMessageReader message(aligned, options);
        read_record(message.getRoot<AnyPointer>().getAs<AnyStruct>(), layout, static_cast<std::byte*>(record));
    } catch (const kj::Exception& error) {
        base::fail(base::Code::damaged, "cannot parse a record: {}", error.getDescription().cStr());
    }
}

}  // namespace ckpt::schemas
