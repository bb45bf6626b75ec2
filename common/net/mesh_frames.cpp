#include "common/net/mesh_frames.h"

#include <algorithm>
#include <cstring>

#include "common/base/error.h"

namespace ckpt::net {
namespace {

using Size = boost::endian::little_uint64_t;

// Small enough that the receiver decrypts one piece while the sender encrypts the next.
constexpr std::size_t piece_bytes = 256 * base::KiB;
// Parts up to this size share a piece.
constexpr std::size_t gathered_bytes = 16 * base::KiB;

Parts split(base::SharedBytes message) {
    const auto take = [&](std::uint64_t size) {
        if (size > message.view.size()) base::fail(base::Code::damaged, "a message from another rank is cut short");
        base::SharedBytes front = message.slice(0, size);
        message.view = message.view.subspan(size);
        return front;
    };
    const auto take_size = [&] {
        Size size;
        std::memcpy(size.data(), take(sizeof size).view.data(), sizeof size);
        return size.value();
    };
    std::vector<std::uint64_t> sizes;
    for (std::uint64_t left = take_size(); left > 0; --left) sizes.push_back(take_size());
    Parts parts;
    parts.reserve(sizes.size());
    for (const std::uint64_t size : sizes) parts.push_back(take(size));
    return parts;
}

}  // namespace

std::vector<zmq::message_t> cut_into_pieces(PieceHeader header, const Parts& parts) {
    header.message_bytes = (1 + parts.size()) * sizeof(Size);
    for (const base::SharedBytes& part : parts) header.message_bytes += part.view.size();

    std::vector<zmq::message_t> pieces;
    std::string front(base::text_of(base::view_of_value(header)));  // of the next piece
    const auto finish_piece = [&](base::ByteView rest) {
        pieces.push_back(join_into_frame({base::bytes_of(front), rest}));
        front.resize(sizeof header);
    };
    front += base::text_of(base::view_of_value(Size(parts.size())));
    for (const base::SharedBytes& part : parts) front += base::text_of(base::view_of_value(Size(part.view.size())));
    for (const base::SharedBytes& part : parts) {
        if (front.size() + part.view.size() <= gathered_bytes) {
            front += base::text_of(part.view);
            continue;
        }
        for (std::size_t offset = 0; offset < part.view.size(); offset += piece_bytes) {
            finish_piece(part.view.subspan(offset, std::min(piece_bytes, part.view.size() - offset)));
        }
    }
    if (front.size() > sizeof header) finish_piece({});
    return pieces;
}

std::optional<PieceHeader> read_piece_header(const zmq::message_t& frame) {
    if (frame.size() < sizeof(PieceHeader)) return std::nullopt;
    PieceHeader header;
    std::memcpy(static_cast<void*>(&header), frame.data(), sizeof header);
    return header;
}

std::optional<Parts> MessageAssembler::add(const PieceHeader& header, zmq::message_t piece) {
    if (message_.size() == 0 && piece.size() - sizeof header == header.message_bytes) {
        const auto whole = std::make_shared<zmq::message_t>(std::move(piece));
        return split({whole, view_of(*whole).subspan(sizeof header)});
    }
    if (message_.size() == 0) message_ = base::Buffer(header.message_bytes);
    const base::ByteView bytes = view_of(piece).subspan(sizeof header);
    if (bytes.size() > message_.size() - filled_bytes_) {
        base::fail(base::Code::damaged, "a message from another rank is longer than it says");
    }
    std::ranges::copy(bytes, message_.span().subspan(filled_bytes_).begin());
    filled_bytes_ += bytes.size();
    if (filled_bytes_ < message_.size()) return std::nullopt;
    filled_bytes_ = 0;
    return split(std::exchange(message_, {}).share());
}

}  // namespace ckpt::net
