// The files in a node's data folder, which is on a disk in memory.
#include <algorithm>

#include "adr/fragment_store.h"
#include "adr/sealed_file.h"
#include "common/base/digest.h"
#include "tests/fuzz/target.h"
#include "tests/support/memory_disk.h"

namespace ckpt::fuzz {
namespace {

using base::bytes_of;

const schemas::FragmentKey key{base::SegmentId::from(bytes_of("a fuzzed segment")), 1};
const auto checkpoint = base::CheckpointId::from(bytes_of("fuzzed checkpnt."));
const base::Path root = "/data";
constexpr adr::SpaceLimits limits{base::GiB, 0};

void put_file(base::Disk& disk, const base::Path& name, std::string_view content) {
    disk.make_folder(root);
    disk.make_folder((root / name).parent_path());
    const auto file = disk.create(root / name);
    if (!content.empty()) file->write_at(0, bytes_of(content));
}

// With a right footer, since a hash would stop every mutation at the door.
std::string sealed_file(std::string_view record, std::string_view body = "") {
    tests::MemoryDisk disk;
    put_file(disk, "file", body);
    const auto file = disk.open(root / "file");
    std::string content(adr::seal(*file, body.size(), std::string(record)), '\0');
    file->read_at(0, std::as_writable_bytes(std::span(content)));
    return content;
}

void check_pieces(adr::FragmentStore& store, std::string_view file, const base::Digest& digest) {
    const std::vector<base::Digest> digests = store.read_block(key, {0}).digests;
    require(base::digest_of_list(digests) == digest, "a fragment's digest is that of its pieces'");
    std::string body;
    for (std::uint32_t piece = 0; piece < digests.size(); ++piece) {
        const base::Buffer bytes = store.read_block(key, {piece}).bytes;
        require(base::digest_of(bytes.span()) == digests[piece], "a piece that is returned has its hash");
        body += base::text_of(bytes.span());
    }
    require(file.starts_with(body), "the pieces are the file's body");
    const auto pieces = static_cast<std::uint32_t>(digests.size());
    require(base::text_of(store.read_block(key, {0, pieces}).bytes.span()) == body, "a block is its pieces");
    require(!accepts([&] { store.read_block(key, {pieces}); }) && store.has(key), "no piece follows the last");
}

void run_fragment(std::string_view input) {
    tests::MemoryDisk disk;
    put_file(disk, fmt::format("fragments/{}.{}", key.segment.hex(), key.index), input);
    adr::DataFolder folder(disk, root, limits);
    adr::FragmentStore store(folder);
    base::Digest digest;
    try {
        digest = store.check(key);
    } catch (const base::Error& error) {
        const schemas::ReportInventory inventory = must([&] { return store.inventory(); });
        const bool is_damaged = error.code() == base::Code::damaged;
        require((is_damaged ? inventory.set_aside : inventory.fragments) == std::vector{key} &&
                    (is_damaged ? inventory.fragments : inventory.set_aside).empty(),
                "a damaged fragment is set aside, and any other is kept");
        throw;
    }
    must([&] { check_pieces(store, input, digest); });
    require(store.inventory().fragments == std::vector{key}, "a sound fragment is listed");
}

// Of the size that the header asks for, if that is small.
std::string body_for(std::string_view header) {
    std::uint64_t size_bytes = 0;
    accepts([&] {
        size_bytes = segment::Layout(schemas::decode<schemas::FragmentHeader>(bytes_of(header)).shape).fragment_bytes();
    });
    std::string body(size_bytes <= 64 * base::KiB ? size_bytes : 0, 'x');
    return body;
}

void run_fragment_header(std::string_view input) {
    run_fragment(sealed_file(input, body_for(input)));
}

std::string header_seed(const char* scheme, std::uint64_t size_bytes) {
    const schemas::SegmentShape shape{segment::to_record(coding::parse_scheme(scheme)), size_bytes, 4 * base::KiB};
    schemas::FragmentHeader header{schemas::format_version, key.segment, key.index, shape};
    const segment::Layout layout(shape);
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe)
        header.piece_digests.push_back(base::digest_of(bytes_of(std::string(layout.piece_bytes(stripe), 'x'))));
    return encode(header);
}

void run_record(std::string_view input) {
    tests::MemoryDisk disk;
    put_file(disk, "records/" + checkpoint.hex(), input);
    adr::DataFolder folder(disk, root, limits);
    adr::FragmentStore store(folder);
    const schemas::ReportInventory inventory = must([&] { return store.inventory(); });
    require(inventory.records.size() == store.contents().records.size(), "a damaged record is dropped");
    const schemas::CheckpointRecord record = store.read_record(checkpoint);
    require(record.id == checkpoint && inventory.records.size() == 1, "a sound record is listed");
    require(inventory.records[0].job == record.save.job, "a record is listed under its job");
}

std::string record_seed() {
    const schemas::SegmentShape shape = segment::shape_for(coding::parse_scheme("replica:2"), 100);
    return encode(schemas::CheckpointRecord{
        .format = schemas::format_version,
        .id = checkpoint,
        .save = {"heat", 1, 2},
        .version = 3,
        .ranks = 1,
        .parts = {{.segments = {key.segment}, .manifest = {{.size_bytes = 100, .stored_bytes = 100}}}},
        .segments = {{key.segment, shape, std::vector<base::Digest>(2), std::vector<base::StoreId>(2)}}});
}

// A mark that cannot be read gives way to a new one.
void run_mark(std::string_view input) {
    tests::MemoryDisk disk;
    put_file(disk, "store", input);
    const base::StoreId id = adr::DataFolder(disk, root, limits).usage().store;
    require(!id.empty(), "a store has an id");
    require(must([&] { return adr::DataFolder(disk, root, limits).usage().store; }) == id, "a store keeps its id");
}

void run_file_name(std::string_view input) {
    if (input.empty() || input == "." || input == ".." || input.find_first_of(std::string_view("/\0", 2)) != input.npos)
        return;
    tests::MemoryDisk disk;
    for (const base::Path shelf : {"fragments", "records", "damaged"}) put_file(disk, shelf / input, "content");
    adr::DataFolder folder(disk, root, limits);
    adr::FragmentStore store(folder);
    for (const schemas::FragmentKey& listed : must([&] { return store.inventory(); }).fragments)
        require(store.has(listed), "a listed fragment is found under its key");
}

std::vector<Parser> fragment_parsers() {
    const std::string header = header_seed("replica:2", 100);
    const std::string mark =
        encode(schemas::StoreRecord{schemas::format_version, base::StoreId::from(bytes_of("the fuzzed store"))});
    return {{"fragment file", run_fragment, {sealed_file(header, body_for(header))}, {sealed_file(header)}},
            {"fragment header", run_fragment_header, {header, header_seed("ida:2+1", 20000), header_seed("rdp:4", 1)}},
            {"record file", run_record, {sealed_file(record_seed())}},
            {"record", [](std::string_view input) { run_record(sealed_file(input)); }, {record_seed()}},
            {"mark file", run_mark, {sealed_file(mark)}},
            {"mark", [](std::string_view input) { run_mark(sealed_file(input)); }, {mark}},
            {"file name", run_file_name, {key.segment.hex() + ".12", checkpoint.hex()}}};
}

}  // namespace

const Target fragments{"fragments", fragment_parsers};

}  // namespace ckpt::fuzz
