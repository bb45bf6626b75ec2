#include "schemas/capnp_edge.h"

#include <kj/io.h>

namespace ckpt::schemas {

void read(capnp::Text::Reader text, std::string& out) {
    out.assign(text.begin(), text.size());
}

void read(capnp::Data::Reader data, std::string& out) {
    out = base::text_of(view_of(data));
}

std::string encode_message(const void* record, WriteRoot write_root) {
    try {
        capnp::MallocMessageBuilder message(128);
        write_root(message, record);
        std::string bytes(capnp::computeSerializedSizeInWords(message) * sizeof(capnp::word), '\0');
        kj::ArrayOutputStream stream(kj::arrayPtr(reinterpret_cast<kj::byte*>(bytes.data()), bytes.size()));
        capnp::writeMessage(stream, message);
        return bytes;
    } catch (const kj::Exception& error) {
        base::fail(base::Code::invalid, "cannot encode a record: {}", error.getDescription().cStr());
    }
}

void decode_message(base::ByteView bytes, void* record, ReadRoot read_root) {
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
        read_root(message, record);
    } catch (const kj::Exception& error) {
        base::fail(base::Code::damaged, "cannot parse a record: {}", error.getDescription().cStr());
    }
}

}  // namespace ckpt::schemas
