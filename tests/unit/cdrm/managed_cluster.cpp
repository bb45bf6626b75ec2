#include "tests/unit/cdrm/managed_cluster.h"

#include "common/segment/layout.h"

namespace ckpt::cdrm {

using namespace std::chrono_literals;

ManagedCluster::ManagedCluster() {
    for (const char* name : {"a", "b", "c"}) {
        config_.members[base::PublicKey::random()] = {schemas::Role::node, name};
        nodes[name].report = {
            .boot = base::BootId::random(), .store = base::StoreId::random(), .address = name, .free_bytes = base::GiB};
    }
    restart_manager();
    pass(1s);
    claim();
}

void ManagedCluster::restart_manager(const std::string& catalog) {
    record_writes_.clear();
    cdrm.reset();
    catalog_file.emplace(scratch_ / catalog);
    cdrm.emplace(config_, *catalog_file, static_cast<NodeLinks&>(*this), [this] { return now_; });
}

void ManagedCluster::copy_catalog(const std::string& name) {
    for (const std::string suffix : {"", "-wal"}) {
        std::filesystem::copy_file(scratch_ / ("catalog.db" + suffix), scratch_ / (name + suffix));
    }
}

void ManagedCluster::pass(std::chrono::seconds time) {
    for (; time > 0s; --time) {
        now_ += 1s;
        for (auto& [name, node] : nodes) {
            if (node.on) beat(name, node);
        }
        if (writer_is_alive && writer.attempt != 0) cdrm->saves.renew(writer, [this] { return writer_is_alive; });
        cdrm->tick();
        cdrm->sweep();
    }
}

void ManagedCluster::beat(const std::string& name, FakeNode& node) {
    const schemas::Heartbeat::Reply reply = cdrm->nodes.on_heartbeat(name, node.report);
    if (probe_) std::exchange(probe_, nullptr)("");
    for (const base::SegmentId& id : reply.drop_segments) node.fragments.erase(id);
    for (const base::CheckpointId& id : reply.drop_records) node.records.erase(id);
    for (const schemas::FragmentKey& key : reply.drop_fragments) node.fragments.erase(key.segment);
    if (reply.send_inventory) send_inventory(name);
}

void ManagedCluster::switch_off(const std::string& names) {
    for (const char name : names) nodes.at({name}).on = false;
    pass(std::chrono::ceil<std::chrono::seconds>(config_.node_timeout));
}

schemas::ReportInventory ManagedCluster::listing_of(const std::string& name) {
    const FakeNode& node = nodes.at(name);
    schemas::ReportInventory listing{.store = node.report.store, .watermark = cdrm->catalog.ids().sequence()};
    for (const base::CheckpointId& id : node.records) listing.records.push_back({id, records_[id].save.job});
    for (const auto& [segment, index] : node.fragments) listing.fragments.push_back({segment, index});
    return listing;
}

void ManagedCluster::watch(const Node&, std::function<void(const std::string&)> report) {
    probe_ = std::move(report);
}

void ManagedCluster::write_record(const Node& node, const schemas::CheckpointRecord& record,
                                  std::function<void(bool)> done) {
    records_[record.id] = record;
    record_writes_.emplace_back([&holder = nodes.at(node.name), id = record.id, done = std::move(done)] {
        if (!holder.on) return;
        if (!holder.failing) holder.records.insert(id);
        done(!holder.failing);
    });
}

void ManagedCluster::read_record(const Node&, const base::CheckpointId& id,
                                 std::function<void(const base::Result<schemas::CheckpointRecord>&)> done) {
    record_writes_.emplace_back([record = records_.at(id), done = std::move(done)] { done(record); });
}

void ManagedCluster::rebuild(const Node& node, const schemas::RebuildFragment& request,
                             std::function<void(const std::string&)> done) {
    record_writes_.emplace_back([&target = nodes.at(node.name), request, done = std::move(done)] {
        if (target.on && !target.failing) target.fragments[request.segment.id] = request.index;
        done(target.on && !target.failing ? "" : "it failed");
    });
}

void ManagedCluster::deliver_records() {
    for (const auto& write : std::exchange(record_writes_, {})) write();
}

void ManagedCluster::claim() {
    writer = {.lease = writer.lease.empty() ? base::LeaseId::random() : writer.lease, .job = "heat"};
    writer.attempt = cdrm->saves.claim({"heat", writer.lease}, "ada", [this] { return writer_is_alive; }).attempt;
    sequence_ = 0;
}

schemas::FinishPart ManagedCluster::write_part(const schemas::SaveKey& save, unsigned rank, unsigned ranks) {
    constexpr std::uint64_t size_bytes = 1000;
    const schemas::PlaceSegment::Reply placed = cdrm->saves.place({save, rank, "ida:2+1", size_bytes});
    schemas::SegmentRecord segment{placed.segment, segment::shape_for(segment::to_scheme(placed.code), size_bytes)};
    for (const schemas::Location& target : placed.targets) {
        nodes.at(target.node).fragments[segment.id] = segment.stores.size();
        segment.stores.push_back(target.store);
        segment.fragment_digests.push_back(base::Digest::random());
    }
    return {save, ranks, {rank, size_bytes, {segment.id}}, {segment}};
}

ManagedCluster::Verdict ManagedCluster::finish(const schemas::FinishPart& part) {
    Verdict verdict = std::make_shared<Verdict::element_type>();
    cdrm->saves.finish_part(part, [verdict](const base::Result<std::uint64_t>& result) { *verdict = result; });
    return verdict;
}

std::uint64_t ManagedCluster::save() {
    const Verdict verdict = finish(write_part(next_save()));
    deliver_records();
    return verdict->value().value();
}

std::vector<std::uint64_t> ManagedCluster::versions() {
    std::vector<std::uint64_t> found;
    for (const schemas::CheckpointSummary& summary : cdrm->checkpoints.list("heat")) found.push_back(summary.version);
    return found;
}

schemas::OpenCheckpoint::Reply ManagedCluster::open(std::uint64_t version) {
    return cdrm->checkpoints.open({"heat", base::LeaseId::random(), version});
}

}  // namespace ckpt::cdrm
