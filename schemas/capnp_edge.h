// Converts between the generated structs and Cap'n Proto's bytes. The generator describes each struct in a table, and
// the two functions here follow the tables. Code of its own for each struct would take ten times as long to compile.
//
// Only the generated codecs.cpp includes this, and only capnp_edge.cpp includes Cap'n Proto's headers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "common/base/bytes.h"

namespace ckpt::schemas {

// How a value is held in its struct, and how it travels.
enum class Representation : std::uint8_t {
    boolean,
    number,      // an integer, an enum or a double
    text,        // a std::string, as Text
    data,        // a std::string, as Data
    id,          // a FixedBytes, as Data that is empty if the id is all zeros
    packed_ids,  // a vector of FixedBytes, laid end to end in one Data
    record,      // another struct
};

// Reaches into a std::vector whose element type only the tables know.
struct VectorAccess {
    base::ByteView (*view)(const void* vector);
    // Replaces the content with `count` elements that have their default value, and returns the first.
    void* (*reset)(void* vector, std::size_t count);
};

template <typename Element>
inline constexpr VectorAccess vector_access{
    [](const void* vector) {
        const auto& elements = *static_cast<const std::vector<Element>*>(vector);
        return base::ByteView(reinterpret_cast<const std::byte*>(elements.data()), elements.size() * sizeof(Element));
    },
    [](void* vector, std::size_t count) -> void* {
        auto& elements = *static_cast<std::vector<Element>*>(vector);
        std::vector<Element>(count).swap(elements);
        return elements.data();
    }};

struct RecordLayout;

// For a list, `representation`, `size_bytes` and `record` describe one element.
struct FieldLayout {
    Representation representation;
    // In the message. It counts bits for a boolean, values of its own size for a number, and otherwise pointers.
    std::uint32_t slot;
    std::size_t offset_bytes;  // in the C++ struct
    std::size_t size_bytes;    // of the C++ value
    const RecordLayout* record = nullptr;
    const VectorAccess* vector = nullptr;  // for a list, and for packed ids
};

struct RecordLayout {
    std::uint16_t data_words;
    std::uint16_t pointers;
    std::span<const FieldLayout> fields;
};

std::string encode_message(const void* record, const RecordLayout& layout);

// Throws Code::damaged for bytes that are not such a record. A field that an older writer did not have reads as zero
// or empty, and one that a newer writer has added is passed over.
void decode_message(base::ByteView bytes, void* record, const RecordLayout& layout);

}  // namespace ckpt::schemas
