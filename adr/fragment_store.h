// Stores fragments and commit records durably, and checks them on the way in and on the way out.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "adr/data_folder.h"
#include "common/base/clock.h"
#include "common/segment/layout.h"
#include "schemas/membership.h"
#include "schemas/storage.h"

namespace ckpt::adr {

// Safe to use from several threads. The calls wait for the disk, so they belong on a pool.
class FragmentStore {
public:
    struct Block {
        base::Buffer bytes;
        std::vector<base::Digest> digests;  // of all the fragment's pieces
    };

    struct Contents {
        std::vector<schemas::FragmentKey> fragments;
        std::vector<base::CheckpointId> records;
    };

    explicit FragmentStore(DataFolder& folder) : folder_(folder) {}

    // Returns the fragment's digest once all of it is durable. A stored fragment is never overwritten.
    std::optional<base::Digest> write_block(const schemas::WritePiece& request, base::ByteView bytes, base::Time now);

    // Throws Code::not_found, or Code::damaged after setting the file aside.
    Block read_block(const schemas::FragmentKey& key, segment::Run pieces);

    // Reads the whole fragment, and returns its digest. Throws as read_block() does.
    base::Digest check(const schemas::FragmentKey& key);
    void set_aside(const schemas::FragmentKey& key, const std::string& why);
    // Neither of these waits for the disk. The size is that of the file, or 0 if there is none.
    std::uint64_t size_of(const schemas::FragmentKey& key) const;
    bool has(const schemas::FragmentKey& key) const { return size_of(key) > 0; }

    void write_record(const schemas::WriteRecord& request, base::Time now);
    // A damaged record is deleted, and the CDRM then sends it again.
    schemas::CheckpointRecord read_record(const base::CheckpointId& checkpoint);

    void abandon_upload(const schemas::FragmentKey& key);
    // A repair asks this first. Returns whether the fragment is here already with that digest; a different one is set
    // aside.
    bool keep_if_intact(const schemas::FragmentKey& key, const base::Digest& digest, base::Time now);

    // Carries out the deletions that came in the reply to a heartbeat, which was sent at `asked`. Call it in the order
    // of the heartbeats. It spares what the CDRM has asked this node to keep since, by a repair or by sending a record.
    void apply_deletions(const schemas::Heartbeat::Reply& orders, base::Time asked);
    void drop_segment(const base::SegmentId& segment);
    void drop_record(const base::CheckpointId& checkpoint);
    // Frees what writers have left unfinished for minutes.
    void drop_stale_uploads(base::Time now);

    Contents contents();
    // Lists what is stored, for the CDRM. The caller fills in the watermark.
    schemas::ReportInventory inventory();
    // Whether a fragment has turned out missing or damaged since the last inventory. Never waits.
    bool has_news() const { return has_news_; }
    // Never waits.
    std::size_t uploads_under_way() const;

private:
    struct Upload;

    std::string job_of(const base::CheckpointId& checkpoint);
    void note_wanted(const std::string& name, base::Time now);
    void drop_unless_wanted(const std::string& name, base::Time asked, const std::function<void()>& drop);
    void check_store(const base::StoreId& expected) const;
    std::shared_ptr<Upload> upload_for(const std::string& name, base::Time now);
    std::optional<base::Digest> add_block(Upload& upload, const schemas::WritePiece& request, base::ByteView bytes);
    template <typename Read>
    auto read_checked(const schemas::FragmentKey& key, Read read);

    DataFolder& folder_;
    mutable std::mutex mutex_;
    std::map<std::string, std::shared_ptr<Upload>> uploads_;
    std::map<base::CheckpointId, std::string> record_jobs_;  // so that an inventory need not read every record
    std::mutex dropping_mutex_;  // guards wanted_since_, and is held until a deletion that it allowed is done
    std::map<std::string, base::Time> wanted_since_;  // by file name
    std::atomic<bool> has_news_ = false;
};

}  // namespace ckpt::adr
