// gridckpt for C++20: <ckpt/ckpt.h> with RAII, spans, vectors and exceptions. That header has each call's contract.
//
//     ckpt::Context ckpt("job=heat every=5m");
//     ckpt.protect("step", step);
//     ckpt.protect("grid", grid);
//     ckpt.restore();
//     while (step < steps) {
//         advance(grid);
//         ++step;
//         ckpt.step();
//     }
//     ckpt.close();
#pragma once

#include <ckpt/ckpt.h>

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace ckpt {

class Error : public std::runtime_error {
public:
    Error(ckpt_status status, const std::string& message) : std::runtime_error(message), status_(status) {}
    ckpt_status status() const noexcept { return status_; }

private:
    ckpt_status status_;
};

// A number of up to 64 bits, an enum, or std::byte.
template <typename T>
concept Element = (std::is_arithmetic_v<T> || std::is_enum_v<T>)&&sizeof(T) <= 8 && !std::is_const_v<T>;

template <Element T>
constexpr ckpt_type type_of() {
    if constexpr (std::is_same_v<T, std::byte> || std::is_same_v<T, char>) {
        return CKPT_BYTES;  // whether char has a sign depends on the machine
    } else if constexpr (std::is_enum_v<T>) {
        return type_of<std::underlying_type_t<T>>();
    } else if constexpr (std::is_floating_point_v<T>) {
        return sizeof(T) == 4 ? CKPT_FLOAT32 : CKPT_FLOAT64;
    } else if constexpr (std::is_signed_v<T>) {
        return sizeof(T) == 1 ? CKPT_INT8 : sizeof(T) == 2 ? CKPT_INT16 : sizeof(T) == 4 ? CKPT_INT32 : CKPT_INT64;
    } else {
        return sizeof(T) == 1 ? CKPT_UINT8 : sizeof(T) == 2 ? CKPT_UINT16 : sizeof(T) == 4 ? CKPT_UINT32 : CKPT_UINT64;
    }
}

// Whatever is protected must outlive the context, or be unprotected first.
class Context {
public:
    explicit Context(const std::string& options = "") {
        ckpt_context* opened = nullptr;
        check(ckpt_open(options.c_str(), &opened));
        context_.reset(opened);
    }

    template <Element T>
    void protect(const std::string& name, T& value) {
        protect(name, std::span<T>(&value, 1));
    }

    template <Element T, std::size_t Extent>
    void protect(const std::string& name, std::span<T, Extent> values) {
        check(ckpt_protect(get(), name.c_str(), values.data(), values.size(), type_of<T>()));
        vectors_.erase(name);
    }

    // The vector may grow, shrink and move its storage between calls. A restore gives it its stored size.
    template <Element T, typename Allocator>
    void protect(const std::string& name, std::vector<T, Allocator>& values) {
        protect(name, std::span<T>(values));
        vectors_[name] = {[&values] {
                              return Place{values.data(), values.size(), type_of<T>()};
                          },
                          [&values](std::size_t count) { values.resize(count); },
                          {values.data(), values.size(), type_of<T>()}};
    }

    void unprotect(const std::string& name) {
        check(ckpt_unprotect(get(), name.c_str()));
        vectors_.erase(name);
    }

    // Nothing when there never was a checkpoint.
    std::optional<std::size_t> stored_count(const std::string& name) {
        std::size_t count = 0;
        if (check(ckpt_stored_count(get(), name.c_str(), &count)) == CKPT_FRESH) return std::nullopt;
        return count;
    }

    // False when there never was a checkpoint.
    bool restore() {
        // No vector loses an element before the restore has succeeded, and one that grew for it in vain shrinks back.
        std::map<std::string, std::size_t> sizes_before;
        for (auto& [name, vector] : vectors_) {
            // An error here is left for ckpt_restore to report, on every rank.
            const std::size_t size = sizes_before[name] = vector.locate().count;
            std::size_t count = 0;
            if (ckpt_stored_count(get(), name.c_str(), &count) != CKPT_OK) count = size;
            if (count > size) vector.resize(count);
            const Place place = vector.locate();
            follow(name, vector, {place.data, count, place.type});
        }
        const ckpt_status status = ckpt_restore(get());
        for (auto& [name, vector] : vectors_) {
            vector.resize(status == CKPT_OK ? vector.protected_at.count : sizes_before[name]);
        }
        follow_vectors();
        return check(status) != CKPT_FRESH;
    }

    // False when the job has been saved and asked to end.
    bool step() {
        follow_vectors();
        return check(ckpt_step(get())) != CKPT_STOP;
    }

    void save() {
        follow_vectors();
        check(ckpt_save(get()));
    }

    void wait() { check(ckpt_wait(get())); }

    // The destructor does the same, but cannot report that the last save failed.
    void close() { check(ckpt_close(context_.release())); }

    ckpt_context* get() const noexcept { return context_.get(); }

private:
    struct Place {
        void* data;
        std::size_t count;
        ckpt_type type;
    };

    struct Vector {
        std::function<Place()> locate;
        std::function<void(std::size_t)> resize;
        Place protected_at;
    };

    struct Closer {
        void operator()(ckpt_context* context) const noexcept { ckpt_close(context); }
    };

    static ckpt_status check(ckpt_status status) {
        if (status < 0) throw Error(status, ckpt_last_error());
        return status;
    }

    void follow(const std::string& name, Vector& vector, const Place& place) {
        if (place.data == vector.protected_at.data && place.count == vector.protected_at.count) return;
        check(ckpt_protect(get(), name.c_str(), place.data, place.count, place.type));
        vector.protected_at = place;
    }

    void follow_vectors() {
        for (auto& [name, vector] : vectors_) follow(name, vector, vector.locate());
    }

    std::unique_ptr<ckpt_context, Closer> context_;
    std::map<std::string, Vector> vectors_;
};

}  // namespace ckpt
