#include "common/segment/uploader.h"

#include <algorithm>

namespace ckpt::segment {

using namespace std::chrono_literals;

void Uploader::start(const std::shared_ptr<Upload>& upload, const std::string& ticket) {
    auto tickets = std::make_unique<Tickets>(client_, options_.manager, std::span(&ticket, 1));
    active_.push_back({upload, std::move(tickets)});
    if (!ticker_) ticker_ = client_.loop().every(Pace::tick_period, [this] { look_for_slow_nodes(); });
    pump();
}

void Uploader::abandon(const Upload& upload) {
    const auto active = std::ranges::find(active_, &upload, [](const Active& each) { return each.upload.get(); });
    if (active == active_.end()) return;
    for (const Transfer& transfer : active->transfers) settle_account(*active, transfer.block, false);
    active_.erase(active);
    pump();
}

void Uploader::pump() {
    active_.remove_if([](const Active& active) { return active.upload->has_ended(); });
    if (active_.empty()) ticker_.reset();
    for (Active& active : active_) {
        while (active.upload->wants_to_send() && send_round(active)) {
        }
    }
}

// Gives a block to each of the nodes that are furthest behind, of those that can take one. Returns whether any could.
bool Uploader::send_round(Active& active) {
    Upload& upload = *active.upload;
    const Layout& layout = upload.layout();
    const std::uint32_t pieces = options_.schedule.pieces_per_block(layout, pace_.typical_rate());
    const auto next_run = [&](unsigned i) {
        return Run{upload.pieces_sent(i), std::min(pieces, layout.stripes() - upload.pieces_sent(i))};
    };
    const auto can_take = [&](unsigned i) {
        return next_run(i).count > 0 &&
               unanswered_bytes_ < TransferSchedule::window_bytes(layout.piece_offset(pieces)) &&
               has_credit(upload.targets()[i].store, layout.block_bytes(next_run(i)));
    };

    std::vector<unsigned> round = options_.schedule.next_round(layout.scheme().fragments());
    std::erase_if(round, [&](unsigned i) { return !can_take(i); });
    if (round.empty()) return false;
    const auto sent = [&](unsigned i) { return upload.pieces_sent(i); };
    const std::uint32_t behind = sent(std::ranges::min(round, {}, sent));
    for (const unsigned i : round) {
        if (sent(i) >= behind + pieces || !can_take(i)) continue;
        const auto transfer = active.transfers.insert(
            active.transfers.end(), {upload.take_block(coder_, i, next_run(i).count), base::now() + options_.patience});
        const Upload::Block& block = transfer->block;
        accounts_[block.request.store].unanswered_bytes += block.size_bytes;
        unanswered_bytes_ += block.size_bytes;
        if (upload.targets()[i].node != options_.own_node)
            pace_.begin(block.request.store, block.size_bytes, base::now());
        send(active, transfer);
    }
    return true;
}

bool Uploader::has_credit(const base::StoreId& store, std::uint64_t block_bytes) {
    const Account& account = accounts_[store];
    return account.unanswered_bytes == 0 || account.unanswered_bytes + block_bytes <= account.credit_bytes;
}

void Uploader::send(Active& active, std::list<Transfer>::iterator transfer) {
    const Upload::Block& block = transfer->block;
    const auto on_answer = [this, &active, transfer](const auto& answer) {
        if (!answer.ok() && answer.error().code() == base::Code::try_again && base::now() < transfer->give_up_at) {
            transfer->call = client_.loop().after(50ms, [this, &active, transfer] { send(active, transfer); });
            return;
        }
        if (answer.ok()) accounts_[transfer->block.request.store].credit_bytes = answer.value().reply.credit_bytes;
        settle_account(active, transfer->block, answer.ok());
        active.upload->note_answer(transfer->block, answer);
        active.transfers.erase(transfer);
        pump();
    };
    const schemas::Location& target = active.upload->targets()[block.request.fragment.index];
    sent_bytes_ += block.size_bytes;
    transfer->call = active.tickets->call({target.address, target.key}, block.request, on_answer, block.bytes);
}

void Uploader::settle_account(const Active& active, const Upload::Block& block, bool has_arrived) {
    const schemas::Location& target = active.upload->targets()[block.request.fragment.index];
    accounts_[target.store].unanswered_bytes -= block.size_bytes;
    unanswered_bytes_ -= block.size_bytes;
    if (target.node != options_.own_node) pace_.end(target.store, has_arrived ? block.size_bytes : 0, base::now());
}

// Only a few nodes are ever called slow, since each spare adds a node to those that the checkpoint depends on.
void Uploader::look_for_slow_nodes() {
    constexpr std::size_t most_slow = 3;
    pace_.tick(base::now());
    for (const auto& [store, account] : accounts_) {
        if (slow_stores_.size() < most_slow && std::ranges::count(slow_stores_, store) == 0 && pace_.lags(store))
            slow_stores_.push_back(store);
    }
}

const schemas::Location* Uploader::worth_replacing(const Upload& upload) const {
    constexpr double least_gain_seconds = 0.2;
    if (slow_stores_.empty() || upload.has_ended() || !upload.failures().empty()) return nullptr;
    const Layout& layout = upload.layout();
    const double resend_seconds =
        static_cast<double>(layout.fragment_bytes() * layout.scheme().fragments_per_share()) / pace_.typical_rate();
    for (const schemas::Location& target : upload.targets()) {
        if (std::ranges::count(slow_stores_, target.store) == 0) continue;
        const double wait_seconds =
            static_cast<double>(upload.unconfirmed_bytes(target.store)) / pace_.best_rate(target.store);
        if (wait_seconds > 1.5 * resend_seconds + least_gain_seconds) return &target;
    }
    return nullptr;
}

}  // namespace ckpt::segment
