// The types of a region's fields, as manifests record them.
#pragma once

#include "schemas/stored.h"

namespace ckpt::store {

struct NumberType {
    const char* name;  // "float64"; the ckpt_type is CKPT_FLOAT64
    std::size_t size_bytes;
    char kind;  // NumPy's letter
};

// By ckpt_type.
constexpr std::array<NumberType, 11> number_types = {{{"bytes", 1, 'u'},
                                                      {"int8", 1, 'i'},
                                                      {"uint8", 1, 'u'},
                                                      {"int16", 2, 'i'},
                                                      {"uint16", 2, 'u'},
                                                      {"int32", 4, 'i'},
                                                      {"uint32", 4, 'u'},
                                                      {"int64", 8, 'i'},
                                                      {"uint64", 8, 'u'},
                                                      {"float32", 4, 'f'},
                                                      {"float64", 8, 'f'}}};

constexpr std::size_t most_element_bytes = 16 * base::MiB;

// The bytes of one element of a region as it is stored, and 1 for any other entry. Throws Code::damaged.
inline std::size_t element_bytes_of(const schemas::Entry& entry) {
    if (entry.kind != schemas::EntryKind::region) return 1;
    std::uint64_t size_bytes = 0;
    for (const schemas::Field& field : entry.array.fields) {
        if (field.type >= number_types.size())
            base::fail(base::Code::damaged, "a region has the unknown type {}", field.type);
        size_bytes += std::uint64_t{field.count} * number_types[field.type].size_bytes;
    }
    if (size_bytes == 0 || size_bytes > most_element_bytes)
        base::fail(base::Code::damaged, "a region has elements of {} bytes", size_bytes);
    return size_bytes;
}

}  // namespace ckpt::store
