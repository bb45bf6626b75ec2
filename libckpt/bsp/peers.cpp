#include "libckpt/bsp/peers.h"

#include "common/base/error.h"
#include "common/launch/launcher_requests.h"
#include "common/net/address.h"
#include "libckpt/bsp/rank_links.h"

namespace ckpt::bsp {

using base::Code;

Peers::Peers(std::optional<launch::RankEnvironment> launch)
    : launch_(std::move(launch)), rank_(launch_ ? launch_->key.rank : 0), size_(launch_ ? launch_->size : 1) {}

template <typename Work>
auto Peers::restart_if_unreachable(Work work) {
    try {
        return work();
    } catch (const base::Error& error) {
        if (error.code() == Code::unreachable) launch::restart_job(*launch_, error.what());
        throw;
    }
}

void Peers::connect() {
    const std::string host = net::local_host_towards(net::Address::parse(launch_->launcher.address));
    auto mesh = std::make_unique<net::Mesh>(launch_->identity, rank_, host, chosen_links());
    mesh->connect(launch::join_ranks(*launch_, mesh->card()));
    mesh_ = std::move(mesh);
}

std::vector<Peers::Arrival> Peers::exchange(const schemas::BspCall& call, std::vector<Parts> parts) {
    std::vector<Arrival> arrivals(size_);
    parts.resize(size_);
    arrivals[rank_] = {call, std::move(parts[rank_])};
    if (size_ == 1) return arrivals;
    if (!mesh_) restart_if_unreachable([&] { connect(); });

    const base::SharedBytes record = base::share(encode(call));
    std::vector<std::string> tables(size_);
    std::vector<base::Buffer> messages(size_);
    std::vector<base::ByteView> views;
    // Each starts with its neighbour, so that not all send to the same rank at once.
    for (unsigned distance = 1; distance < size_; ++distance) {
        const unsigned other = (rank_ + distance) % size_;
        parts[other].insert(parts[other].begin(), record);
        tables[other] = table_of(parts[other]);
        views = {base::bytes_of(tables[other])};
        for (const base::SharedBytes& part : parts[other]) views.push_back(part.view);
        mesh_->send(other, views);
        mesh_->expect(other, [this, message = &messages[other]](std::uint64_t size_bytes) {
            *message = arrived_.take(size_bytes);
            return message->span();
        });
    }
    restart_if_unreachable([&] { mesh_->complete(); });
    for (unsigned from = 0; from < size_; ++from) {
        if (from == rank_) continue;
        Parts message = split_into_parts(messages[from].share());
        arrivals[from].call = schemas::decode<schemas::BspCall>(message.at(0).view);
        message.erase(message.begin());
        arrivals[from].parts = std::move(message);
    }
    // The calls are compared only after the exchange, so that ranks which survive the error are still in step.
    for (unsigned from = 1; from < size_; ++from) {
        if (arrivals[from].call.name == arrivals[0].call.name) continue;
        base::fail(Code::invalid, "process 0 is in {} while process {} is in {}", arrivals[0].call.name, from,
                   arrivals[from].call.name);
    }
    return arrivals;
}

void Peers::transfer(std::span<const team::Send> sends, std::span<const team::Receive> receives) {
    if (sends.empty() && receives.empty()) return;
    for (const team::Send& send : sends) mesh_->send(send.to, {&send.bytes, 1});
    for (const team::Receive& receive : receives) {
        mesh_->expect(receive.from, [&receive](std::uint64_t size_bytes) {
            if (size_bytes != receive.room.size())
                base::fail(Code::failed, "rank {} has sent something unexpected", receive.from);
            return receive.room;
        });
    }
    restart_if_unreachable([&] { mesh_->complete(); });
}

void Peers::keep_first(unsigned size) {
    for (; size_ > size; --size_) mesh_->dismiss(size_ - 1);
}

void Peers::leave() {
    if (mesh_) {
        mesh_->close();
        mesh_.reset();
        restart_if_unreachable([&] { launch::leave_ranks(*launch_); });
    }
    rank_ = 0;
    size_ = 1;
}

}  // namespace ckpt::bsp
