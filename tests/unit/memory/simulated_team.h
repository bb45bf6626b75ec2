// Ranks as threads, all of which can be made to die at a chosen message.
#pragma once

#include <gtest/gtest.h>

#include <condition_variable>
#include <deque>
#include <map>
#include <thread>

#include "libckpt/team/team.h"

namespace ckpt::memory {

// No base::Error, so that nothing on the way handles it.
struct Death {};

struct Network {
    std::mutex mutex;
    std::condition_variable changed;
    std::map<std::pair<unsigned, unsigned>, std::deque<std::string>> queues;
    std::uint64_t messages_left = UINT64_MAX;
    std::uint64_t sent_bytes = 0;
};

class SimulatedTeam : public team::Team {
public:
    SimulatedTeam(Network& network, unsigned rank, unsigned size) : network_(network), rank_(rank), size_(size) {}

    unsigned rank() const override { return rank_; }
    unsigned size() const override { return size_; }

    std::vector<std::string> all_gather(std::string_view /*call*/, const std::string& mine) override {
        std::vector<std::string> all(size_);
        for (unsigned other = 0; other < size_; ++other) send(other, mine);
        for (unsigned other = 0; other < size_; ++other) all[other] = receive(other);
        return all;
    }

    void transfer(std::span<const team::Send> sends, std::span<const team::Receive> receives) override {
        for (const team::Send& message : sends) send(message.to, std::string(base::text_of(message.bytes)));
        for (const team::Receive& message : receives) {
            const std::string bytes = receive(message.from);
            ASSERT_EQ(bytes.size(), message.room.size());
            bytes.copy(reinterpret_cast<char*>(message.room.data()), bytes.size());
        }
    }

private:
    void send(unsigned to, std::string bytes) {
        const std::lock_guard lock(network_.mutex);
        if (network_.messages_left == 0) throw Death();
        --network_.messages_left;
        network_.sent_bytes += bytes.size();
        network_.queues[{rank_, to}].push_back(std::move(bytes));
        network_.changed.notify_all();
    }

    std::string receive(unsigned from) {
        std::unique_lock lock(network_.mutex);
        std::deque<std::string>& queue = network_.queues[{from, rank_}];
        network_.changed.wait(lock, [&] { return !queue.empty() || network_.messages_left == 0; });
        if (queue.empty()) throw Death();
        std::string bytes = std::move(queue.front());
        queue.pop_front();
        return bytes;
    }

    Network& network_;
    unsigned rank_;
    unsigned size_;
};

inline void on_ranks(Network& network, unsigned size, const std::function<void(team::Team&)>& work) {
    std::vector<std::jthread> threads;
    threads.reserve(size);
    for (unsigned rank = 0; rank < size; ++rank) {
        threads.emplace_back([&, rank] {
            SimulatedTeam team(network, rank, size);
            work(team);
        });
    }
}

}  // namespace ckpt::memory
