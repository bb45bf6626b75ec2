// A Mesh's messages as ZeroMQ frames. Private to this folder.
//
// A message is a run of bytes: the number of parts, their sizes, and the parts. It travels in pieces, each a ZeroMQ
// frame that starts with a PieceHeader.
#pragma once

#include <boost/endian/arithmetic.hpp>
#include <optional>

#include "common/net/mesh.h"
#include "common/net/socket.h"

namespace ckpt::net {

struct PieceHeader {
    boost::endian::little_uint64_t mesh{};  // tells this job's pieces from another's where there is no CURVE
    boost::endian::little_uint16_t protocol{};
    boost::endian::little_uint32_t sender{};
    boost::endian::little_uint64_t message_bytes{};  // 0 is a dismissal
};

// Fills in the header's `message_bytes`.
std::vector<zmq::message_t> cut_into_pieces(PieceHeader header, const Parts& parts);

// Nothing when the frame is too short to be a piece.
std::optional<PieceHeader> read_piece_header(const zmq::message_t& frame);

// Puts one sender's pieces together again.
class MessageAssembler {
public:
    // The message, if this was its last piece. Throws Code::damaged.
    std::optional<Parts> add(const PieceHeader& header, zmq::message_t piece);

private:
    base::Buffer message_;
    std::size_t filled_bytes_ = 0;
};

}  // namespace ckpt::net
