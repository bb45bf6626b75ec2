#include "adr/sealed_file.h"

#include <array>
#include <boost/endian/arithmetic.hpp>

#include "common/base/digest.h"

namespace ckpt::adr {
namespace {

constexpr std::array<char, 8> magic = {'g', 'r', 'i', 'd', 'c', 'k', 'p', 't'};

struct Footer {
    base::Digest record_digest;
    boost::endian::little_uint64_t record_bytes;
    std::array<char, 8> magic;
};
static_assert(sizeof(Footer) == 32);

}  // namespace

std::uint64_t seal(base::DiskFile& file, std::uint64_t body_bytes, const std::string& record) {
    const Footer footer{base::digest_of(base::bytes_of(record)), record.size(), magic};
    const std::string tail = record + std::string(base::text_of(base::view_of_value(footer)));
    file.write_at(body_bytes, base::bytes_of(tail));
    return body_bytes + tail.size();
}

Seal read_seal(base::DiskFile& file) {
    const std::uint64_t size = file.size();
    Footer footer{};
    if (size < sizeof footer ||
        file.read_at(size - sizeof footer, std::as_writable_bytes(std::span(&footer, 1))) != sizeof footer ||
        footer.magic != magic || footer.record_bytes > size - sizeof footer) {
        base::fail(base::Code::damaged, "the file is cut short, or its end is overwritten");
    }
    Seal found{size - sizeof footer - footer.record_bytes, std::string(footer.record_bytes, '\0')};
    file.read_at(found.body_bytes, std::as_writable_bytes(std::span(found.record)));
    if (base::digest_of(base::bytes_of(found.record)) != footer.record_digest) {
        base::fail(base::Code::damaged, "the file's header fails its hash");
    }
    return found;
}

}  // namespace ckpt::adr
