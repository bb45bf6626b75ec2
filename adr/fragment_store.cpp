#include "adr/fragment_store.h"

#include <algorithm>
#include <charconv>

#include "adr/sealed_file.h"
#include "common/base/digest.h"
#include "common/base/log.h"
#include "common/base/result.h"

namespace ckpt::adr {
namespace {

using namespace std::chrono_literals;
using base::Code;
using schemas::FragmentHeader;
using schemas::FragmentKey;

std::string file_name(const FragmentKey& key) {
    return fmt::format("{}.{}", key.segment.hex(), key.index);
}

// Passes over files that are not ours.
std::vector<FragmentKey> parse_names(const std::vector<std::string>& names) {
    std::vector<FragmentKey> keys;
    for (const std::string_view name : names) {
        FragmentKey key;
        const std::size_t dot = name.find('.');
        if (dot == std::string_view::npos || !base::from_hex(name.substr(0, dot), key.segment.bytes)) continue;
        std::from_chars(name.begin() + dot + 1, name.end(), key.index);
        if (file_name(key) == name) keys.push_back(key);
    }
    return keys;
}

FragmentHeader read_header(base::DiskFile& file, const FragmentKey& key) {
    const Seal seal = read_seal(file);
    auto header = schemas::decode<FragmentHeader>(base::bytes_of(seal.record));
    if (header.format > schemas::format_version) {
        base::fail(Code::failed, "the fragment has format {}, which is newer than this node", header.format);
    }
    if (header.segment != key.segment || header.index != key.index) {
        base::fail(Code::damaged, "the file holds another fragment");
    }
    const segment::Layout layout(header.shape);
    if (seal.body_bytes != layout.fragment_bytes() || header.piece_digests.size() != layout.stripes()) {
        base::fail(Code::damaged, "the file has the wrong size");
    }
    return header;
}

}  // namespace

struct FragmentStore::Upload {
    base::Time last_piece;  // guarded by the store's mutex, and the rest by this one
    std::mutex mutex;
    std::optional<DataFolder::Draft> draft;
    FragmentHeader header;
    std::size_t missing_pieces = 0;
    std::optional<base::Error> failure;  // kept, so that the pieces still on their way do not start a new draft
};

// Calls `read(file, header)`, and sets the file aside if that, or the header, shows damage.
template <typename Read>
auto FragmentStore::read_checked(const FragmentKey& key, Read read) {
    const std::string name = file_name(key);
    try {
        const auto file = folder_.open(Subfolder::fragments, name);
        return read(*file, read_header(*file, key));
    } catch (const base::Error& error) {
        if (error.code() == Code::damaged) {
            set_aside(key, error.what());
            base::fail(Code::damaged, "a fragment is damaged: {}", error.what());
        }
        if (error.code() != Code::not_found) throw;
        if (folder_.has(Subfolder::fragments, name)) has_news_ = true;
        if (folder_.has(Subfolder::damaged, name))
            base::fail(Code::damaged, "a fragment is damaged, and was set aside");
        base::fail(Code::not_found, "a fragment is missing from its disk");
    }
}

void FragmentStore::check_store(const base::StoreId& expected) const {
    if (expected != folder_.usage().store) base::fail(Code::unavailable, "the node's data folder has been replaced");
}

std::shared_ptr<FragmentStore::Upload> FragmentStore::upload_for(const std::string& name, base::Time now) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Upload>& upload = uploads_[name];
    if (!upload) upload = std::make_shared<Upload>();
    upload->last_piece = now;
    return upload;
}

std::optional<base::Digest> FragmentStore::write_block(const schemas::WritePiece& request, base::ByteView bytes,
                                                       base::Time now) {
    check_store(request.store);
    const segment::Layout layout(request.shape);
    const segment::Run pieces{request.piece, static_cast<std::uint32_t>(request.digests.size())};
    if (request.fragment.index >= layout.scheme().fragments() || bytes.size() != layout.block_bytes(pieces)) {
        base::fail(Code::invalid, "the piece does not fit its segment");
    }
    if (layout.first_wrong_piece(pieces, bytes, request.digests))
        base::fail(Code::damaged, "a piece was damaged on its way");

    const std::string name = file_name(request.fragment);
    const std::shared_ptr<Upload> upload = upload_for(name, now);
    const std::lock_guard upload_lock(upload->mutex);
    if (upload->failure) throw base::Error(*upload->failure);
    try {
        const auto digest = add_block(*upload, request, bytes);
        if (digest) {
            upload->draft.reset();
            const std::lock_guard lock(mutex_);
            uploads_.erase(name);
        }
        return digest;
    } catch (...) {
        upload->failure = base::current_error();
        upload->draft.reset();
        throw;
    }
}

std::optional<base::Digest> FragmentStore::add_block(Upload& upload, const schemas::WritePiece& request,
                                                     base::ByteView bytes) {
    const FragmentKey& key = request.fragment;
    const segment::Layout layout(request.shape);
    FragmentHeader& header = upload.header;
    if (!upload.draft) {
        if (folder_.has(Subfolder::fragments, file_name(key))) {
            return read_checked(key, [](base::DiskFile&, const FragmentHeader& stored) {
                return base::digest_of_list(stored.piece_digests);
            });
        }
        upload.draft.emplace(folder_, layout.fragment_bytes() + layout.stripes() * sizeof(base::Digest) + 256);
        header = {schemas::format_version, key.segment, key.index, request.shape,
                  std::vector<base::Digest>(layout.stripes())};
        upload.missing_pieces = layout.stripes();
    }
    if (header.shape != request.shape) base::fail(Code::invalid, "the piece does not fit its segment");
    const auto known = std::span(header.piece_digests).subspan(request.piece, request.digests.size());
    const auto new_pieces = static_cast<std::size_t>(std::ranges::count_if(known, &base::Digest::empty));
    if (new_pieces == 0) return std::nullopt;

    upload.draft->file().write_at(layout.piece_offset(request.piece), bytes);
    std::ranges::copy(request.digests, known.begin());
    if ((upload.missing_pieces -= new_pieces) > 0) return std::nullopt;
    seal(upload.draft->file(), layout.fragment_bytes(), encode(header));
    upload.draft->publish(Subfolder::fragments, file_name(key));
    return base::digest_of_list(header.piece_digests);
}

FragmentStore::Block FragmentStore::read_block(const FragmentKey& key, segment::Run pieces) {
    return read_checked(key, [pieces](base::DiskFile& file, FragmentHeader header) {
        const segment::Layout layout(header.shape);
        const base::Buffer bytes = base::buffer_for_disk(layout.block_bytes(pieces));
        if (file.read_at(layout.piece_offset(pieces.first), bytes.span()) != bytes.size())
            base::fail(Code::damaged, "the file is cut short");
        const auto digests = std::span(header.piece_digests).subspan(pieces.first);
        if (const auto wrong = layout.first_wrong_piece(pieces, bytes.span(), digests))
            base::fail(Code::damaged, "piece {} fails its hash", *wrong);
        return Block{bytes, std::move(header.piece_digests)};
    });
}

base::Digest FragmentStore::check(const FragmentKey& key) {
    const std::vector<base::Digest> digests = read_block(key, {0}).digests;
    for (std::uint32_t piece = 1; piece < digests.size(); ++piece) read_block(key, {piece});
    return base::digest_of_list(digests);
}

void FragmentStore::set_aside(const FragmentKey& key, const std::string& why) {
    base::log_warning("setting fragment {} aside: {}", file_name(key), why);
    folder_.set_aside(Subfolder::fragments, file_name(key));
    has_news_ = true;
}

std::uint64_t FragmentStore::size_of(const FragmentKey& key) const {
    return folder_.size_of(Subfolder::fragments, file_name(key)).value_or(0);
}

schemas::CheckpointRecord FragmentStore::read_record(const base::CheckpointId& checkpoint) {
    try {
        const Seal seal = read_seal(*folder_.open(Subfolder::records, checkpoint.hex()));
        auto record = schemas::decode<schemas::CheckpointRecord>(base::bytes_of(seal.record));
        if (record.id != checkpoint) base::fail(Code::damaged, "the file holds another record");
        return record;
    } catch (const base::Error& error) {
        if (error.code() != Code::damaged) throw;
        base::log_warning("dropping record {}: {}", checkpoint.hex(), error.what());
        drop_record(checkpoint);
        has_news_ = true;
        throw;
    }
}

void FragmentStore::abandon_upload(const FragmentKey& key) {
    std::unique_lock lock(mutex_);
    const auto dropped = uploads_.extract(file_name(key));
    lock.unlock();  // deleting the draft waits for the disk, which must not happen under the lock
}

void FragmentStore::note_wanted(const std::string& name, base::Time now) {
    const std::lock_guard lock(dropping_mutex_);
    wanted_since_[name] = now;
}

bool FragmentStore::keep_if_intact(const FragmentKey& key, const base::Digest& digest, base::Time now) {
    note_wanted(file_name(key), now);
    if (!has(key)) return false;  // a file with that name may be there, and not be durable
    const auto stored = base::capture([&] { return check(key); });
    if (stored.ok() && stored.value() != digest)
        set_aside(key, "it is not the fragment that the catalog has on record");
    return stored.ok() && stored.value() == digest;
}

// An order to delete may be older than a request to keep the same file, and the file is then spared. The next inventory
// tells the CDRM so, and it gives the order again if it still means it.
void FragmentStore::drop_unless_wanted(const std::string& name, base::Time asked, const std::function<void()>& drop) {
    const std::lock_guard lock(dropping_mutex_);
    if (const auto wanted = wanted_since_.find(name); wanted == wanted_since_.end() || wanted->second < asked) {
        drop();
    } else {
        has_news_ = true;
    }
}

void FragmentStore::apply_deletions(const schemas::Heartbeat::Reply& orders, base::Time asked) {
    // Records first: one that outlived its fragments would promise a checkpoint that is gone.
    for (const base::CheckpointId& id : orders.drop_records)
        drop_unless_wanted(id.hex(), asked, [&] { drop_record(id); });
    for (const base::SegmentId& id : orders.drop_segments) drop_segment(id);
    for (const FragmentKey& key : orders.drop_fragments) {
        drop_unless_wanted(file_name(key), asked, [&] {
            folder_.remove(Subfolder::fragments, file_name(key));
            folder_.remove(Subfolder::damaged, file_name(key));
        });
        has_news_ = true;
    }
    const std::lock_guard lock(dropping_mutex_);
    std::erase_if(wanted_since_, [&](const auto& wanted) { return wanted.second < asked; });
}

void FragmentStore::write_record(const schemas::WriteRecord& request, base::Time now) {
    check_store(request.store);
    note_wanted(request.record.id.hex(), now);
    // Records are small and are what makes the fragments usable, so a full quota does not refuse them.
    DataFolder::Draft draft(folder_, 0);
    seal(draft.file(), 0, encode(request.record));
    draft.publish(Subfolder::records, request.record.id.hex());
}

void FragmentStore::drop_segment(const base::SegmentId& segment) {
    const std::string prefix = segment.hex();
    std::vector<std::shared_ptr<Upload>> dropped;  // their drafts are deleted outside the lock
    {
        const std::lock_guard lock(mutex_);
        for (auto at = uploads_.lower_bound(prefix); at != uploads_.end() && at->first.starts_with(prefix);) {
            dropped.push_back(at->second);
            at = uploads_.erase(at);
        }
    }
    // An upload that is being published appears in the folder only when that is over. Wait for each, or its file would
    // outlive the drop.
    for (const std::shared_ptr<Upload>& upload : dropped) {
        const std::lock_guard upload_lock(upload->mutex);
        upload->failure.emplace(Code::unavailable, "its segment has been freed");
    }
    folder_.remove_with_prefix(Subfolder::fragments, prefix);
    folder_.remove_with_prefix(Subfolder::damaged, prefix);
}

void FragmentStore::drop_record(const base::CheckpointId& checkpoint) {
    folder_.remove(Subfolder::records, checkpoint.hex());
    const std::lock_guard lock(mutex_);
    record_jobs_.erase(checkpoint);
}

void FragmentStore::drop_stale_uploads(base::Time now) {
    std::vector<std::shared_ptr<Upload>> dropped;
    const std::lock_guard lock(mutex_);
    std::erase_if(uploads_, [&](const auto& entry) {
        if (now - entry.second->last_piece < 2min) return false;
        dropped.push_back(entry.second);
        return true;
    });
}

FragmentStore::Contents FragmentStore::contents() {
    Contents contents{parse_names(folder_.list(Subfolder::fragments)), {}};
    for (const std::string& name : folder_.list(Subfolder::records)) {
        if (base::CheckpointId id; base::from_hex(name, id.bytes)) contents.records.push_back(id);
    }
    return contents;
}

schemas::ReportInventory FragmentStore::inventory() {
    has_news_ = false;
    const base::StoreId store = folder_.usage().store;
    Contents listed = contents();
    schemas::ReportInventory report{.store = store,
                                    .fragments = std::move(listed.fragments),
                                    .set_aside = parse_names(folder_.list(Subfolder::damaged))};
    for (const base::CheckpointId& id : listed.records) {
        const auto job = base::capture([&] { return job_of(id); });
        if (job.ok()) report.records.push_back({id, job.value()});
    }
    return report;
}

std::string FragmentStore::job_of(const base::CheckpointId& checkpoint) {
    {
        const std::lock_guard lock(mutex_);
        if (const auto known = record_jobs_.find(checkpoint); known != record_jobs_.end()) return known->second;
    }
    std::string job = read_record(checkpoint).save.job;
    const std::lock_guard lock(mutex_);
    return record_jobs_[checkpoint] = std::move(job);
}

std::size_t FragmentStore::uploads_under_way() const {
    const std::lock_guard lock(mutex_);
    return uploads_.size();
}

}  // namespace ckpt::adr
