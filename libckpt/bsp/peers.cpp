#include "libckpt/bsp/peers.h"

#include "common/base/error.h"
#include "libckpt/bsp/launcher.h"

namespace ckpt::bsp {

using base::Code;

Peers::Peers(std::optional<launch::RankEnvironment> launch)
    : launch_(std::move(launch)), rank_(launch_ ? launch_->key.rank : 0), size_(launch_ ? launch_->size : 1) {}

template <typename Work>
auto Peers::restart_if_unreachable(Work work) {
    try {
        return work();
    } catch (const base::Error& error) {
        if (error.code() == Code::unreachable) restart_job(*launch_, error.what());
        throw;
    }
}

void Peers::connect() {
    const std::string host = net::local_host_towards(net::Address::parse(launch_->launcher.address));
    auto mesh = std::make_unique<net::Mesh>(launch_->identity, rank_, host);
    mesh->connect(join_ranks(*launch_, mesh->address().text()));
    mesh_ = std::move(mesh);
}

std::vector<Peers::Arrival> Peers::exchange(const schemas::BspCall& call, std::vector<net::Parts> parts) {
    std::vector<Arrival> arrivals(size_);
    parts.resize(size_);
    arrivals[rank_] = {call, std::move(parts[rank_])};
    if (size_ == 1) return arrivals;
    if (!mesh_) restart_if_unreachable([&] { connect(); });

    const base::SharedBytes record = base::share(encode(call));
    // Each starts with its neighbour, so that not all send to the same rank at once.
    for (unsigned distance = 1; distance < size_; ++distance) {
        const unsigned to = (rank_ + distance) % size_;
        parts[to].insert(parts[to].begin(), record);
        send(to, std::exchange(parts[to], {}));
    }
    for (unsigned from = 0; from < size_; ++from) {
        if (from == rank_) continue;
        net::Parts message = receive(from);
        arrivals[from].call = schemas::decode<schemas::BspCall>(message.at(0).view);
        arrivals[from].parts.assign(message.begin() + 1, message.end());
    }
    // Only now, so that ranks which survive the error are still in step.
    for (unsigned from = 1; from < size_; ++from) {
        if (arrivals[from].call.name == arrivals[0].call.name) continue;
        base::fail(Code::invalid, "process 0 is in {} while process {} is in {}", arrivals[0].call.name, from,
                   arrivals[from].call.name);
    }
    return arrivals;
}

net::Parts Peers::receive(unsigned from) {
    return restart_if_unreachable([&] { return mesh_->receive(from); });
}

void Peers::keep_first(unsigned size) {
    for (; size_ > size; --size_) mesh_->dismiss(size_ - 1);
}

void Peers::leave() {
    if (mesh_) {
        mesh_->close();
        mesh_.reset();
        restart_if_unreachable([&] { leave_ranks(*launch_); });
    }
    rank_ = 0;
    size_ = 1;
}

}  // namespace ckpt::bsp
