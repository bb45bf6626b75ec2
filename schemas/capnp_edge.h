// What the generated conversions call. Nothing else includes this, or any other Cap'n Proto header.
#pragma once

#include <capnp/message.h>
#include <capnp/serialize.h>

#include <cstring>
#include <string>
#include <vector>

#include "common/base/fixed_bytes.h"

namespace ckpt::schemas {

inline capnp::Data::Reader as_data(base::ByteView bytes) {
    static constexpr kj::byte nothing = 0;
    return {bytes.empty() ? &nothing : reinterpret_cast<const kj::byte*>(bytes.data()), bytes.size()};
}
inline capnp::Data::Reader as_data(const std::string& bytes) {
    return as_data(base::bytes_of(bytes));
}
template <typename Tag, std::size_t Size>
capnp::Data::Reader as_data(const base::FixedBytes<Tag, Size>& id) {
    return as_data(id.empty() ? base::ByteView() : id.view());
}
template <typename Tag, std::size_t Size>
capnp::Data::Reader as_data(const std::vector<base::FixedBytes<Tag, Size>>& ids) {
    return as_data(std::as_bytes(std::span(ids)));
}
inline capnp::Text::Reader as_text(const std::string& text) {
    return {text.c_str(), text.size()};
}

inline base::ByteView view_of(capnp::Data::Reader data) {
    return std::as_bytes(std::span(data.begin(), data.size()));
}
void read(capnp::Text::Reader text, std::string& out);
void read(capnp::Data::Reader data, std::string& out);
template <typename Tag, std::size_t Size>
[[gnu::noinline]] void read(capnp::Data::Reader data, base::FixedBytes<Tag, Size>& out) {
    if (data.size() != 0) out = base::FixedBytes<Tag, Size>::from(view_of(data));
}
template <typename Tag, std::size_t Size>
[[gnu::noinline]] void read(capnp::Data::Reader data, std::vector<base::FixedBytes<Tag, Size>>& out) {
    if (data.size() % Size != 0) base::fail(base::Code::damaged, "a list of ids or hashes is cut short");
    out.resize(data.size() / Size);
    if (!out.empty()) std::memcpy(out.data(), data.begin(), data.size());
}

// Not templates, so that the code for messages and exceptions exists once rather than for every struct.
using WriteRoot = void (*)(capnp::MessageBuilder&, const void* record);
using ReadRoot = void (*)(capnp::MessageReader&, void* record);
std::string encode_message(const void* record, WriteRoot write_root);
void decode_message(base::ByteView bytes, void* record, ReadRoot read_root);

}  // namespace ckpt::schemas
