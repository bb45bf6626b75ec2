// Messages to and from one rank of a Mesh. It never waits. Private to this folder.
//
// A message is its size, as 64 bits in little-endian order, and its bytes. The largest size stands for a dismissal.
#pragma once

#include <boost/endian/arithmetic.hpp>
#include <deque>
#include <utility>

#include "common/net/mesh/mesh.h"
#include "common/net/mesh/mesh_link.h"

namespace ckpt::net {

class Channel {
public:
    explicit Channel(std::unique_ptr<MeshLink> link) : link_(std::move(link)) {}

    // These four only queue what is to be done; write() and read() do it.
    void send(std::span<const base::ByteView> parts);
    void expect(Mesh::Placer placer) { expected_.push_back(std::move(placer)); }
    void dismiss();
    // Messages that arrive before the other rank's dismissal are thrown away.
    void await_dismissal() { is_closing_ = true; }

    // Each goes as far as the link allows. Only an expected message is read, straight into its room.
    void write();
    void read();

    bool wants_to_write() const { return !unsent_.empty(); }
    bool wants_to_read() const { return !has_ended_ && !has_dismissed_us_ && (is_closing_ || !expected_.empty()); }
    bool is_busy() const { return wants_to_write() || wants_to_read() || !expected_.empty(); }

    // The two ways in which an expected message fails to come. is_cut_short() is true once the link has broken.
    // take_early_dismissal() returns true, once, if the other rank has dismissed this one instead, and ends the
    // expectation.
    bool is_cut_short() const { return has_ended_ && !expected_.empty(); }
    bool take_early_dismissal();

    const MeshLink& link() const { return *link_; }

private:
    using Size = boost::endian::little_uint64_t;

    void send_size(std::uint64_t size);
    bool fill(base::ByteSpan& room);
    bool skip();

    std::unique_ptr<MeshLink> link_;

    std::vector<base::ByteView> unsent_;
    std::deque<Size> unsent_sizes_;  // which `unsent_` points into
    bool is_dismissed_ = false;

    std::deque<Mesh::Placer> expected_;
    Size size_{};
    base::ByteSpan size_room_ = std::as_writable_bytes(std::span(&size_, 1));  // empty while the bytes are due
    base::ByteSpan room_;
    std::uint64_t unwanted_bytes_ = 0;
    bool is_closing_ = false;
    bool has_dismissed_us_ = false;
    bool has_ended_ = false;
};

}  // namespace ckpt::net
