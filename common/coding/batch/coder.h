// Codes batches of stripes on several threads, and hashes the pieces while they are in cache.
#pragma once

#include <span>
#include <vector>

#include "common/base/ids.h"
#include "common/coding/batch/elastic_pool.h"
#include "common/coding/code.h"

namespace ckpt::coding {

// The arguments of Code::encode(), decode() and plan_rebuild(), for one stripe of a batch.
struct Encoding {
    base::ByteView stripe;
    std::vector<base::ByteSpan> pieces;
};

struct Decoding {
    std::vector<base::ByteView> pieces;
    base::ByteSpan stripe;
};

struct Rebuilding {
    std::vector<base::ByteView> pieces;
    std::vector<base::ByteSpan> wanted;
};

// For each stripe of a batch, base::digest_of() each fragment's piece. Empty for a piece that was not asked for.
using BatchDigests = std::vector<std::vector<base::Digest>>;

struct CoderOptions {
    unsigned threads = most_threads();  // at most, the caller included
    Split split = Split::stripes;
    SpareCores spare_cores{};  // empty: this machine's
    // The fastest kernel codes this much in about the time that it takes to wake a thread.
    std::size_t least_bytes_per_thread = base::MiB;
};

// Gives the same bytes as the Code alone, and throws as it does, before anything is written. The stripes of a batch
// may differ in size and in what they lack. The caller works too; it gets help only with a batch that is large
// enough, and only from cores that are idle.
//
// Use it from one thread at a time, and keep it for many batches: it owns its threads, as an ElasticPool does.
class Coder {
public:
    explicit Coder(const CoderOptions& options = {}) : options_(options), pool_(options.spare_cores) {}

    void encode(const Code& code, std::span<const Encoding> batch);
    // Also hashes the pieces that it fills, and every plain piece, filled or not.
    BatchDigests encode_and_hash(const Code& code, std::span<const Encoding> batch);

    void decode(const Code& code, std::span<const Decoding> batch);

    // Also hashes the wanted pieces.
    BatchDigests rebuild_and_hash(const Code& code, std::span<const Rebuilding> batch);

private:
    CoderOptions options_;
    ElasticPool pool_;
};

}  // namespace ckpt::coding
