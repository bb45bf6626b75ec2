// What one element of a region looks like in this program's memory, and how it becomes the stored form and back.
#pragma once

#include <ckpt/ckpt.h>

#include <deque>
#include <span>
#include <string>
#include <vector>

#include "schemas/stored.h"

namespace ckpt::regions {

// A plain number has one field, with no name.
struct Element {
    struct Field {
        schemas::Field stored{};
        std::size_t offset = 0;
    };
    std::vector<Field> fields{};
    std::size_t size_bytes = 0;  // with its padding

    // An element whose fields lie end to end, with no padding.
    static Element packed(const std::vector<schemas::Field>& fields);
    std::vector<schemas::Field> stored_fields() const;
};

// Returns a text such as "float64" or "{x: float64[3], id: int32}".
std::string describe(const std::vector<schemas::Field>& fields);

// The number types, and the structs that a program has described. Both functions throw Code::invalid.
class TypeTable {
public:
    TypeTable();
    ckpt_type define_struct(std::span<const ckpt_field> fields, std::size_t size_bytes);
    const Element& at(ckpt_type type) const;

private:
    std::deque<Element> elements_;
};

// Fields are matched by name, so their order, their padding and the byte order may all differ.
class Conversion {
public:
    // Throws Code::mismatch, saying which field of which region differs.
    Conversion(const std::string& region, const Element& element, const schemas::Array& stored);

    std::size_t stored_bytes() const { return stored_bytes_; }

    // `stride` is the distance between elements in memory.
    void pack(const std::byte* memory, std::ptrdiff_t stride, std::size_t count, std::byte* stored) const;
    void unpack(const std::byte* stored, std::size_t count, std::byte* memory, std::ptrdiff_t stride) const;

private:
    struct Move {
        std::size_t memory_offset;
        std::size_t stored_offset;
        std::size_t size_bytes;
        std::size_t swap_bytes;  // the size of the numbers to reverse, or 1
    };

    bool is_one_copy(std::ptrdiff_t stride) const;
    static void apply(const Move& move, const std::byte* from, std::byte* to);

    std::vector<Move> moves_;
    std::size_t stored_bytes_ = 0;
};

}  // namespace ckpt::regions
