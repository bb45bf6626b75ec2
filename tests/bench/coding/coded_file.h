// A file's worth of random stripes in memory, with their parity, for a Coder to work through.
#pragma once

#include <string_view>
#include <vector>

#include "common/coding/batch/coder.h"

namespace ckpt::bench {

// Each makes as many pieces as the scheme has parity: parity, data, or half of each and their digests.
enum class Task { encode, decode, rebuild };

std::string_view name_of(Task task);

// For schemes whose first fragments are the data.
class CodedFile {
public:
    // The last stripe is shorter.
    CodedFile(const coding::Scheme& scheme, std::size_t size_bytes, std::size_t stripe_bytes);

    const coding::Scheme& scheme() const { return scheme_; }
    double size_gb() const { return static_cast<double>(size_bytes_) / 1e9; }
    std::span<const coding::Encoding> encodings() const { return encodings_; }
    const coding::BatchDigests& digests() const { return digests_; }

    // Spoils every page that the task has to write.
    void spoil(Task task) const;
    void run(Task task, coding::Coder& coder, const coding::Code& code, std::size_t stripes_per_batch) const;
    // Throws unless those pieces are right again.
    void check(Task task) const;

    // All three, and how long run() took.
    double seconds_for(Task task, coding::Coder& coder, const coding::Code& code, std::size_t stripes_per_batch) const;

private:
    void add_stripe(base::ByteSpan data, base::ByteSpan parity, const coding::Code& code);
    bool makes(Task task, unsigned fragment) const;

    coding::Scheme scheme_;
    std::size_t size_bytes_;
    base::Buffer memory_;
    std::vector<std::vector<base::ByteSpan>> pieces_;
    coding::BatchDigests digests_;
    std::vector<coding::Encoding> encodings_;
    std::vector<coding::Decoding> decodings_;
    std::vector<coding::Rebuilding> rebuildings_;
};

}  // namespace ckpt::bench
