// The ranks that share a context, and how they come to the same result. BSP and MPI each provide one.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/bytes.h"
#include "libckpt/team/text_messages.h"
#include "schemas/codec.h"

namespace ckpt::team {

struct Send {
    unsigned to = 0;
    base::ByteView bytes{};
};
struct Receive {
    unsigned from = 0;
    base::ByteSpan room{};
};

struct Barriers {
    std::uint64_t count = 0;  // how many the program has completed
    std::uint64_t votes = 0;  // the OR of all ranks' votes at the last of them
};

// `vote` is called in each of the program's barriers, and its bits travel with the barrier. `before_end` is called on
// every rank before any of them leaves the parallel part. Neither may throw.
struct Hooks {
    std::function<std::uint64_t()> vote;
    std::function<void()> before_end;
};

// What the provider itself has to have saved with each checkpoint.
struct RuntimeState {
    std::string bytes{};  // empty when there is nothing
    bool has_unread_messages = false;
};

// For the program's thread alone. `call` names the user's call, so that ranks in different ones are told so.
class Team {
public:
    virtual ~Team() = default;

    virtual unsigned rank() const = 0;
    virtual unsigned size() const = 0;

    // Collective. Every rank gets every rank's bytes.
    virtual std::vector<std::string> all_gather(std::string_view call, const std::string& mine) = 0;

    // Returns once these messages have gone and those have come. Each pair of ranks lists the ones between them in
    // the same order and with the same sizes, which are above 0 and below 2 GiB.
    virtual void transfer(std::span<const Send> sends, std::span<const Receive> receives) = 0;

    // The next five are for a provider that sees the program's own communication. The defaults suit one that does not.

    virtual Barriers barriers() const { return {}; }
    // They hold for the whole process, and replace any that were set before.
    virtual void set_hooks(const Hooks& /*hooks*/) {}
    // Throws Code::invalid while this rank has communication under way that a checkpoint would miss.
    virtual void require_consistent_point(std::string_view /*call*/) const {}
    virtual RuntimeState runtime_state() const { return {}; }
    // Throws Code::damaged, or Code::mismatch if unread messages would be lost.
    virtual void restore_runtime_state(const RuntimeState& state);

    // Collective. Runs `work` on every rank. If it throws on any, all throw the error of the lowest such rank;
    // otherwise all return every rank's result.
    std::vector<std::string> share(std::string_view call, const std::function<std::string()>& work);
    // Collective. As share(), but returns the first result, in rank order, that is not empty.
    std::string agree(std::string_view call, const std::function<std::string()>& work);
    // Collective. As share(), for work that has no result.
    void run_on_all(std::string_view call, const std::function<void()>& work);

    // Collective, and the first such call. As run_on_all(), and it finds out which release the other ranks are of.
    void greet(std::string_view call, const std::function<void()>& work);
    // True while a cluster is being upgraded, if some rank has the library of release 0.1.0. The ranks must then make
    // no exchange that it does not make.
    bool has_rank_of_first_release() const { return uses_text_; }

    // Collective. As share(), with a message of schemas/ as each rank's result.
    template <typename Message>
    std::vector<Message> gather(std::string_view call, const std::function<Message()>& work) {
        return unpack_all<Message>(share(call, [&] { return pack(work()); }));
    }
    // Collective. The same for a message that is at hand, so that no rank can fail to give one.
    template <typename Message>
    std::vector<Message> exchange(std::string_view call, const Message& mine) {
        return unpack_all<Message>(all_gather(call, pack(mine)));
    }
    // Collective. As gather(), where a rank may have nothing to say. Returns the message of the lowest rank that has.
    template <typename Message>
    std::optional<Message> first_of(std::string_view call, const std::function<std::optional<Message>()>& work) {
        const std::string first = agree(call, [&] {
            const std::optional<Message> mine = work();
            return mine ? pack(*mine) : "";
        });
        if (first.empty()) return std::nullopt;
        return unpack<Message>(first);
    }
    // Collective. Runs `work` on rank 0 alone. All ranks return its message, or throw its error.
    template <typename Message>
    Message broadcast(std::string_view call, const std::function<Message()>& work) {
        return unpack<Message>(agree(call, [&] { return rank() == 0 ? pack(work()) : ""; }));
    }

private:
    template <typename Message>
    std::string pack(const Message& message) const {
        if constexpr (HasTextForm<Message>) {
            if (uses_text_) return to_text(message);
        }
        return encode(message);
    }
    template <typename Message>
    Message unpack(const std::string& bytes) const {
        if constexpr (HasTextForm<Message>) {
            if (uses_text_) return from_text(bytes, std::type_identity<Message>());
        }
        return schemas::decode<Message>(base::bytes_of(bytes));
    }
    template <typename Message>
    std::vector<Message> unpack_all(const std::vector<std::string>& all) const {
        std::vector<Message> messages;
        messages.reserve(all.size());
        for (const std::string& bytes : all) messages.push_back(unpack<Message>(bytes));
        return messages;
    }

    bool uses_text_ = false;
};

}  // namespace ckpt::team
