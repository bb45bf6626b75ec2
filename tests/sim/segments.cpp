#include "tests/sim/segments.h"

#include <algorithm>

#include "common/base/digest.h"
#include "common/coding/code.h"
#include "common/segment/layout.h"
#include "tests/sim/world.h"

namespace ckpt::sim {
namespace {

using Pieces = std::vector<std::string>;  // by fragment, and empty where one is missing

base::ByteSpan span_of(std::string& bytes) {
    return std::as_writable_bytes(std::span(bytes));
}

base::Digest fragment_digest(const std::string& piece) {
    return base::digest_of_list(std::array{base::digest_of(base::bytes_of(piece))});
}

const coding::Code& code_of(const coding::Scheme& scheme) {
    static std::map<std::tuple<coding::CodeId, unsigned, unsigned>, std::unique_ptr<coding::Code>> codes;
    std::unique_ptr<coding::Code>& code = codes[{scheme.code, scheme.data, scheme.parity}];
    if (!code) code = coding::make_code(scheme);
    return *code;
}

Pieces encode(const schemas::SegmentShape& shape, std::string content) {
    const segment::Layout layout(shape);
    content.resize(layout.piece_bytes(0) * layout.scheme().data);
    Pieces pieces(layout.scheme().fragments(), std::string(layout.piece_bytes(0), '\0'));
    std::vector<base::ByteSpan> spans;
    for (std::string& piece : pieces) spans.push_back(span_of(piece));
    code_of(layout.scheme()).encode(base::bytes_of(content), spans);
    return pieces;
}

std::string decode(const schemas::SegmentShape& shape, const Pieces& pieces) {
    const segment::Layout layout(shape);
    std::vector<base::ByteView> views;
    for (const std::string& piece : pieces) views.push_back(base::bytes_of(piece));
    std::string content(layout.piece_bytes(0) * layout.scheme().data, '\0');
    code_of(layout.scheme()).decode(views, span_of(content));
    return content.substr(0, shape.size_bytes);
}

// Asks every holder at once, and ends when the pieces are enough to decode or no more can come.
void fetch(World& world, const Life& life, const schemas::SegmentRecord& segment,
           const std::vector<schemas::Location>& locations, std::function<void(const Pieces&)> done) {
    struct Fetch {
        Pieces pieces;
        unsigned needed;
        std::function<void(const Pieces&)> done;
        unsigned unanswered = 1;

        void on_answer() {
            if ((--unanswered == 0 || needed == 0) && done) std::exchange(done, nullptr)(pieces);
        }
    };
    const auto fetch = std::make_shared<Fetch>(Fetch{Pieces(segment.stores.size()), segment.shape.code.data, done});
    for (std::size_t i = 0; i < segment.stores.size(); ++i) {
        const auto location = std::ranges::find(locations, segment.stores[i], &schemas::Location::store);
        if (location == locations.end() || location->address.empty()) continue;
        ++fetch->unanswered;
        const schemas::FragmentKey key{segment.id, static_cast<std::uint16_t>(i)};
        world.node(location->address)
            .ask<std::string>(
                life, [key](NodeProcess& node) { return node.read(key); },
                [&world, fetch, i, digest = segment.fragment_digests[i]](const base::Result<std::string>& piece) {
                    if (piece.ok() && fetch->done) {
                        world.auditor.require(fragment_digest(piece.value()) == digest,
                                              "a node gave out a fragment that the catalog does not vouch for");
                        fetch->pieces[i] = piece.value();
                        --fetch->needed;
                    }
                    fetch->on_answer();
                });
    }
    world.scheduler.after(life, 0s, [fetch] { fetch->on_answer(); });
}

}  // namespace

void write_segment(World& world, const Life& life, const schemas::PlaceSegment::Reply& placed,
                   const std::string& content, Written done) {
    struct Upload {
        schemas::SegmentRecord record;
        std::size_t unanswered;
        Written done;
        std::vector<base::StoreId> failed{};
    };
    const schemas::SegmentShape shape = segment::shape_for(segment::to_scheme(placed.code), content.size());
    const Pieces pieces = encode(shape, content);
    const auto upload = std::make_shared<Upload>(Upload{{placed.segment, shape}, pieces.size(), std::move(done)});
    world.auditor.on_segment(upload->record, content);
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        const schemas::Location& target = placed.targets[i];
        upload->record.stores.push_back(target.store);
        upload->record.fragment_digests.push_back(fragment_digest(pieces[i]));
        const schemas::WritePiece request{target.store,
                                          {placed.segment, static_cast<std::uint16_t>(i)},
                                          shape,
                                          0,
                                          {base::digest_of(base::bytes_of(pieces[i]))}};
        world.node(target.node)
            .ask<base::Digest>(
                life, [request, piece = pieces[i]](NodeProcess& node) { return node.write(request, piece); },
                [upload, i](const base::Result<base::Digest>& digest) {
                    if (!digest.ok() || digest.value() != upload->record.fragment_digests[i])
                        upload->failed.push_back(upload->record.stores[i]);
                    if (--upload->unanswered == 0) upload->done(upload->record, upload->failed);
                });
    }
}

void read_segment(World& world, const Life& life, const schemas::SegmentRecord& segment,
                  const std::vector<schemas::Location>& locations, Done<std::string> done) {
    fetch(world, life, segment, locations, [&world, segment, done = std::move(done)](const Pieces& pieces) {
        const base::Result<std::string> content = base::capture([&] { return decode(segment.shape, pieces); });
        if (content.ok()) world.auditor.on_read(segment.id, content.value());
        done(content);
    });
}

void rebuild_piece(World& world, const Life& life, const schemas::RebuildFragment& request, Done<std::string> done) {
    fetch(world, life, request.segment, request.sources, [request, done = std::move(done)](const Pieces& pieces) {
        if (!pieces[request.index].empty()) return done(pieces[request.index]);
        const schemas::SegmentShape& shape = request.segment.shape;
        done(base::capture([&] { return encode(shape, decode(shape, pieces))[request.index]; }));
    });
}

}  // namespace ckpt::sim
