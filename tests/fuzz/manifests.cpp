// Manifests, and what a restore does with one. Nothing is written to a disk.
#include <algorithm>
#include <array>
#include <set>

#include "common/base/digest.h"
#include "common/coding/code.h"
#include "common/segment/layout.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/memory/packed_part.h"
#include "libckpt/regions/region_reader.h"
#include "libckpt/regions/slices.h"
#include "libckpt/store/block_codec.h"
#include "libckpt/store/elements.h"
#include "libckpt/store/manifest_seal.h"
#include "tests/fuzz/target.h"

namespace ckpt::fuzz {
namespace {

using base::bytes_of;
using schemas::Entry;
using schemas::EntryKind;
using schemas::Manifest;

void run_tree(std::string_view input) {
    const auto manifest = schemas::decode<Manifest>(bytes_of(input));
    std::vector<const Entry*> entries;
    for (const Entry& entry : manifest.entries) {
        if (files::is_path(entry)) entries.push_back(&entry);
    }
    files::check_tree(entries);
    std::set<base::Path> folders = {"/target"};
    std::set<base::Path> paths = folders;
    for (const Entry* entry : entries) {
        // As the system would take it: up to a NUL, and with its dots resolved.
        const base::Path path = base::Path(("/target" / base::Path(entry->name)).c_str()).lexically_normal();
        require(path.native() == "/target/" + entry->name && path.has_filename(), "a path stays in the target");
        require(folders.contains(path.parent_path()), "a path leads through earlier folders, and through no link");
        require(paths.insert(path).second, "no path comes twice");
        if (entry->kind == EntryKind::folder) folders.insert(path);
    }
}

std::string tree(std::vector<Entry> entries) {
    return encode(Manifest{schemas::format_version, std::move(entries)});
}

void run_elements(std::string_view input) {
    for (const Entry& entry : schemas::decode<Manifest>(bytes_of(input)).entries) {
        if (entry.kind != EntryKind::region) continue;
        regions::describe(entry.array.fields);
        const std::size_t size_bytes = store::element_bytes_of(entry);
        const regions::Element element = regions::Element::packed(entry.array.fields);
        const regions::Conversion conversion(entry.name, element, entry.array);
        require(element.size_bytes == size_bytes && conversion.stored_bytes() == size_bytes, "an element has one size");
        if (size_bytes > 4 * base::KiB) continue;
        std::vector<std::byte> stored(size_bytes);
        for (std::size_t i = 0; i < size_bytes; ++i) stored[i] = static_cast<std::byte>(i + 1);
        std::vector<std::byte> memory(size_bytes);
        std::vector<std::byte> again(size_bytes);
        conversion.unpack(stored.data(), 1, memory.data(), static_cast<std::ptrdiff_t>(size_bytes));
        conversion.pack(memory.data(), static_cast<std::ptrdiff_t>(size_bytes), 1, again.data());
        require(again == stored, "an element comes back the same");
    }
}

// One rank of a program with a shared struct, some rows of a 6x4 grid, and perhaps a counter of its own.
class Program {
public:
    Program(unsigned rank, unsigned ranks, bool has_counter) {
        regions::TypeTable types;
        const std::array<ckpt_field, 2> fields = {{{"step", 0, 8, CKPT_FLOAT64}, {"ids", 8, 4, CKPT_INT16}}};
        const regions::Element& pair = types.at(types.define_struct(fields, 16));
        regions["shared"] = regions::Region::of_count("shared", shared_.data(), pair, 2, CKPT_SHARED);
        if (has_counter)
            regions["own"] = regions::Region::of_count("own", own_.data(), types.at(CKPT_INT64), 1, CKPT_OWN);
        const std::size_t rows = 6 / ranks;
        grid_.resize((rows + 2) * row_cells, ghost);
        const ckpt_array box{CKPT_SLICE, 2, {rows, 4}, {1, 1}, {}, {6, 4}, {rank * rows, 0}};
        regions["grid"] = regions::Region::of_array("grid", grid_.data(), types.at(CKPT_INT32), box);
    }

    void check_ghosts() const {
        for (std::size_t i = 0; i < grid_.size(); ++i) {
            const bool is_ghost = i < row_cells || i >= grid_.size() - row_cells || (i + 1) % row_cells < 2;
            require(!is_ghost || grid_[i] == ghost, "a restore leaves ghost cells alone");
        }
    }

    // Each entry is a stored block and then a run of zeros.
    Manifest manifest(bool with_shared) const {
        Manifest manifest{schemas::format_version, {{.kind = EntryKind::runtime}}};
        for (const auto& [name, region] : regions) {
            if (region.scope == schemas::Scope::shared && !with_shared) continue;
            Entry& entry = manifest.entries.emplace_back(region.entry(name));
            const auto element_bytes = static_cast<std::uint32_t>(store::element_bytes_of(entry));
            entry.size_bytes = regions::count_cells(region.shape) * element_bytes;
            entry.blocks = {{.size_bytes = element_bytes, .stored_bytes = element_bytes},
                            {.size_bytes = static_cast<std::uint32_t>(entry.size_bytes - element_bytes)}};
        }
        return manifest;
    }

    regions::RegionMap regions;

private:
    static constexpr std::size_t row_cells = 6;
    static constexpr std::int32_t ghost = -1;

    // Each has an allocation to itself, so that a sanitizer sees a write past it.
    std::vector<double> shared_ = std::vector<double>(4);
    std::vector<std::int64_t> own_ = {0};
    std::vector<std::int32_t> grid_;
};

// Two parts, whose blocks hold whatever their manifests say. It refuses what store::OpenCheckpoint does.
class ClaimedParts : public store::Parts {
public:
    ClaimedParts(std::string_view first, std::string_view second) {
        for (const std::string_view bytes : {first, second})
            manifests_.push_back(schemas::decode<Manifest>(bytes_of(bytes)));
    }

    const schemas::CheckpointRecord& record() const override { return record_; }
    const Manifest& manifest(unsigned rank) override { return manifests_.at(rank); }
    const Entry* region(unsigned rank, const std::string& name) override {
        const Entry* last = nullptr;
        for (const Entry& entry : manifest(rank).entries) {
            if (entry.kind == EntryKind::region && entry.name == name) last = &entry;
        }
        return last;
    }
    store::ReadEntries reader(unsigned /*rank*/) override { return read; }

private:
    static void read(std::span<const Entry* const> entries, const store::Sink& sink, const store::Filter& wanted) {
        std::vector<store::Extent> extents;
        for (const Entry* entry : entries) {
            std::uint64_t offset = 0;
            for (const schemas::Block& block : entry->blocks) {
                if (block.size_bytes % store::element_bytes_of(*entry) != 0 || block.size_bytes > base::MiB)
                    base::fail(base::Code::damaged, "a block has the wrong size");
                if (!wanted || wanted({entry, offset, &block})) extents.push_back({entry, offset, &block});
                offset += block.size_bytes;
            }
            if (offset != entry->size_bytes) base::fail(base::Code::damaged, "the blocks do not add up");
        }
        for (const store::Extent& extent : extents)
            sink(extent, std::vector<std::byte>(extent.block->stored_bytes == 0 ? 0 : extent.block->size_bytes));
    }

    schemas::CheckpointRecord record_{.ranks = 2};
    std::vector<Manifest> manifests_;
};

void restore(store::Parts& parts, unsigned rank, unsigned ranks, bool partial) {
    Program program(rank, ranks, ranks == parts.record().ranks);
    regions::RegionReader reader(parts, rank, ranks);
    if (reader.match(program.regions, partial)) {
        std::vector<Manifest> outlines;
        for (unsigned part = 0; part < parts.record().ranks; ++part)
            outlines.push_back(regions::outline_of(parts.manifest(part)));
        reader.locate(program.regions, outlines, partial);
    }
    reader.read(program.regions);
    program.check_ghosts();
}

// The number of ranks less one, the rank, `partial`, the size of the first manifest, and the two manifests.
void run_regions(std::string_view input) {
    const unsigned ranks = 1 + take_number(input) % 3;
    const unsigned rank = take_number(input) % ranks;
    const bool partial = take_number(input) % 2 == 1;
    const std::size_t size = take_number(input, 2);
    ClaimedParts parts(input.substr(0, size), input.substr(std::min(size, input.size())));
    const std::array outlines = {regions::outline_of(parts.manifest(0)), regions::outline_of(parts.manifest(1))};
    for (const unsigned part : {0, 1}) accepts([&] { regions::check_slices(part, outlines); });
    restore(parts, rank, ranks, partial);
}

using Spoil = void (*)(Manifest& first, Manifest& second);

// Saved by two ranks. Entry 1 of each manifest is the grid, and the last of the first is the shared struct.
std::string regions_seed(unsigned rank, unsigned ranks, Spoil spoil = nullptr) {
    Manifest first = Program(0, 2, ranks == 2).manifest(true);
    Manifest second = Program(1, 2, ranks == 2).manifest(false);
    if (spoil != nullptr) spoil(first, second);
    const std::string front = encode(first);
    return number_bytes(ranks - 1) + number_bytes(rank) + number_bytes(0) + number_bytes(front.size(), 2) + front +
           encode(second);
}

Inputs bad_regions_seeds() {
    const Spoil without_start = [](Manifest&, Manifest& second) { second.entries[1].array.start.clear(); };
    const Spoil misplace_shared = [](Manifest& first, Manifest& second) {
        second.entries.push_back(first.entries.back());
        first.entries.pop_back();
    };
    const Spoil repeat_grid = [](Manifest&, Manifest& second) {
        second.entries.push_back(second.entries[1]);
        second.entries.back().array.start.clear();
    };
    return {regions_seed(0, 1, without_start), regions_seed(1, 2, misplace_shared), regions_seed(0, 1, repeat_grid)};
}

// All but the digest at its front, which is made to fit.
void run_packed_part(std::string_view input) {
    const base::Digest digest = base::digest_of(bytes_of(input));
    std::vector<std::byte> packed(sizeof digest + input.size());
    std::ranges::copy(bytes_of(input), std::ranges::copy(digest.bytes, packed.begin()).out);
    if (!memory::is_intact(packed)) base::fail(base::Code::damaged, "it is cut short");
    memory::PackedPart part(packed, "heat", 1);
    for (const Entry& entry : part.manifest(0).entries) {
        require(entry.size_bytes <= input.size(), "an entry is no larger than its part");
        store::read_whole(part.reader(0), entry);
    }
    restore(part, 0, 1, true);
}

std::string packed_seed(void (*spoil)(Manifest&) = nullptr) {
    const std::string content(200, 'x');
    std::vector<store::Content> contents;
    for (Entry entry : Program(0, 1, true).manifest(true).entries) {
        entry.blocks.clear();
        contents.push_back(
            {entry, [&content](base::ByteSpan room) { return store::Stretch{bytes_of(content).first(room.size())}; }});
    }
    std::vector<std::byte> packed;
    memory::pack(contents, [&](std::uint64_t size_bytes) {
        packed.resize(size_bytes);
        return std::span(packed);
    });
    if (spoil == nullptr) return std::string(base::text_of(packed).substr(sizeof(base::Digest)));
    Manifest manifest = memory::PackedPart(packed, "heat", 1).manifest(0);
    spoil(manifest);
    const std::string encoded = encode(manifest);
    return number_bytes(encoded.size(), 8) + encoded + content;
}

Inputs bad_packed_seeds() {
    return {number_bytes(1000, 8), packed_seed([](Manifest& manifest) { manifest.entries[1].blocks[0].offset = 190; }),
            packed_seed([](Manifest& manifest) { manifest.entries[1].size_bytes = 20; })};
}

const std::optional<store::DataKey>& key_if(bool is_sealed) {
    static const std::array<std::optional<store::DataKey>, 2> keys = {
        std::nullopt, store::DataKey::parse("gridckpt-data-key-1:" + std::string(64, '7'))};
    return keys[is_sealed ? 1 : 0];
}

constexpr unsigned compressed = 1;
constexpr unsigned sealed = 2;

// The flags above, the content's size and digest, and the stored bytes.
void run_block(std::string_view input) {
    const unsigned flags = take_number(input);
    schemas::Block block{.size_bytes = take_number(input, 4), .compressed = (flags & compressed) != 0};
    block.digest = base::Digest::from(bytes_of(input.substr(0, sizeof block.digest)));
    store::BlockDecoder decoder(key_if((flags & sealed) != 0));
    const base::ByteView content = decoder.decode(block, bytes_of(input.substr(sizeof block.digest)));
    require(content.size() == block.size_bytes && base::digest_of(content) == block.digest,
            "a decoded block has its size and its hash");
}

std::string block_seed(unsigned flags) {
    std::string content;
    for (int i = 0; i < 40; ++i) content += fmt::format("cell {} ", i % 7);
    store::BlockEncoder encoder((flags & compressed) != 0, key_if((flags & sealed) != 0));
    const auto [block, stored] = encoder.encode(bytes_of(content), base::digest_of(bytes_of(content)));
    return number_bytes(flags) + number_bytes(block.size_bytes, 4) + std::string(base::text_of(block.digest.view())) +
           std::string(base::text_of(stored));
}

void run_sealed_manifest(std::string_view input) {
    require(store::open_manifest(bytes_of(input), key_if(true), {}, {}).entries.empty(),
            "nobody can seal a manifest without the key");
}

void run_layout(std::string_view input) {
    const auto record = schemas::decode<schemas::SegmentRecord>(bytes_of(input));
    const segment::Layout layout = segment::checked_layout(record);
    std::uint64_t payload_bytes = 0;
    std::uint64_t fragment_bytes = 0;
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) {
        const std::uint64_t piece_bytes = layout.piece_bytes(stripe);
        require(layout.stripe_offset(stripe) == payload_bytes && layout.stripe_at(payload_bytes) == stripe &&
                    layout.piece_offset(stripe) == fragment_bytes,
                "stripes and pieces lie end to end");
        require(piece_bytes * layout.scheme().data >= layout.payload_bytes(stripe), "the pieces hold their stripe");
        require(must([&] { return layout.block_bytes({stripe}); }) == piece_bytes, "a message can hold a piece");
        payload_bytes += layout.payload_bytes(stripe);
        fragment_bytes += piece_bytes;
    }
    require(payload_bytes == record.shape.size_bytes && fragment_bytes == layout.fragment_bytes(), "the sizes add up");
    require(fragment_bytes % coding::piece_unit_of(layout.scheme()) == 0, "the code can take the pieces");
}

std::string layout_seed(const char* text, std::uint64_t size_bytes) {
    const coding::Scheme scheme = coding::parse_scheme(text);
    return encode(schemas::SegmentRecord{{},
                                         segment::shape_for(scheme, size_bytes),
                                         std::vector<base::Digest>(scheme.fragments()),
                                         std::vector<base::StoreId>(scheme.fragments())});
}

std::vector<Parser> manifest_parsers() {
    const Entry folder{.kind = EntryKind::folder, .name = "a"};
    const Entry link{.kind = EntryKind::symlink, .name = "a", .link_target = "b"};
    const Entry file{.kind = EntryKind::file, .name = "a/.b", .size_bytes = 3, .blocks = {{.size_bytes = 3}}};
    const Entry inner_link{.kind = EntryKind::symlink, .name = "a/...", .link_target = ".."};
    return {{"tree",
             run_tree,
             {tree({folder, file, inner_link})},
             {tree({link, file}), tree({folder, {.kind = EntryKind::folder, .name = "a/.."}})}},
            {"elements", run_elements, {encode(Program(0, 1, true).manifest(true))}},
            {"regions",
             run_regions,
             {regions_seed(0, 1), regions_seed(0, 2), regions_seed(1, 2), regions_seed(1, 3), regions_seed(2, 3)},
             bad_regions_seeds()},
            {"packed part", run_packed_part, {packed_seed()}, bad_packed_seeds()},
            {"block", run_block, {block_seed(0), block_seed(compressed), block_seed(compressed | sealed)}},
            {"sealed manifest", run_sealed_manifest, {store::seal_manifest({}, key_if(true), {})}},
            {"layout",
             run_layout,
             {layout_seed("replica:2", 1), layout_seed("ida:3+2", 5'000'000), layout_seed("bcode:7", 70'000)}}};
}

}  // namespace

const Target manifests{"manifests", manifest_parsers};

}  // namespace ckpt::fuzz
