// gridckpt for C++20: <ckpt/ckpt.h> with RAII, spans, vectors and exceptions. That header has each call's contract.
//
//     ckpt::Context ckpt("job=heat every=5m");
//     ckpt.protect("step", step);
//     ckpt.protect("grid", grid);
//     ckpt.restore();
//     while (step < steps) {
//         advance(grid);
//         ++step;
//         if (!ckpt.step()) break;
//     }
//     ckpt.close();
#pragma once

#if __cplusplus < 202002L
#error "<ckpt/ckpt.hpp> needs C++20: compile with -std=c++20, or use <ckpt/ckpt.h>"
#endif

#include <ckpt/ckpt.h>

#include <cstddef>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeindex>
#include <utility>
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

    // Takes over a context that was opened through the C API.
    static Context adopt(ckpt_context* opened) { return Context(Owner(opened)); }

    int rank() {
        int rank = 0;
        check(ckpt_get_rank(get(), &rank, nullptr));
        return rank;
    }

    int size() {
        int size = 0;
        check(ckpt_get_rank(get(), nullptr, &size));
        return size;
    }

    // Lets a struct be protected wherever a number can:
    //     ckpt.define<Body>({CKPT_FIELD(Body, position, CKPT_FLOAT64), CKPT_FIELD(Body, id, CKPT_INT32)});
    template <typename T>
    requires std::is_standard_layout_v<T> ckpt_type define(std::initializer_list<ckpt_field> fields) {
        ckpt_type type = CKPT_BYTES;
        check(ckpt_define_struct(get(), fields.begin(), fields.size(), sizeof(T), &type));
        return structs_[typeid(T)] = type;
    }

    // A number or a defined struct; a span or built-in array of them; or a vector or string of them. A vector or
    // string may change size between calls, and a restore gives it its stored one.
    template <typename T>
    void protect(const std::string& name, T&& values, ckpt_scope scope = CKPT_OWN) {
        using Plain = std::remove_reference_t<T>;
        static_assert(std::is_lvalue_reference_v<T> || std::ranges::borrowed_range<T>,
                      "a temporary cannot be protected");
        if constexpr (requires { values.resize(0); }) {
            protect_dynamic(name, scope, type_for<typename Plain::value_type>(),
                            {.locate =
                                 [&values] {
                                     return Place{values.data(), values.size()};
                                 },
                             .resize =
                                 [&values](std::size_t count) {
                                     values.resize(count);
                                     return values.data();
                                 }});
        } else if constexpr (std::ranges::contiguous_range<Plain>) {
            ckpt_array array{};
            array.scope = scope;
            array.dims = 1;
            array.count[0] = std::ranges::size(values);
            protect_array(name, std::ranges::data(values), array);
        } else {
            protect(name, std::span(&values, 1), scope);
        }
    }

    // A slice of a global array, or an array with strides or ghost cells.
    template <typename T>
    void protect_array(const std::string& name, T* data, const ckpt_array& array) {
        check(ckpt_protect_array(get(), name.c_str(), data, &array, type_for<T>()));
        dynamic_.erase(name);
    }

    // Anything else, as the bytes that `save` makes at each checkpoint and that `load` gets at a restore.
    // What either throws comes out of the call that it was made from.
    void protect_serialised(const std::string& name, const std::function<std::string()>& save,
                            const std::function<void(std::string_view)>& load, ckpt_scope scope = CKPT_OWN) {
        const auto bytes = std::make_shared<std::string>();
        protect_dynamic(name, scope, CKPT_BYTES,
                        {.locate =
                             [bytes, save] {
                                 *bytes = save();
                                 return Place{bytes->data(), bytes->size()};
                             },
                         .resize =
                             [bytes](std::size_t count) {
                                 bytes->resize(count);
                                 return bytes->data();
                             },
                         .restored = [bytes, load] { load(*bytes); }});
    }

    // A file or a folder.
    void protect_path(const std::string& name, const std::string& path) {
        check(ckpt_protect_path(get(), name.c_str(), path.c_str()));
        dynamic_.erase(name);
    }

    void unprotect(const std::string& name) {
        check(ckpt_unprotect(get(), name.c_str()));
        dynamic_.erase(name);
    }

    // Nothing when there never was a checkpoint.
    std::optional<std::size_t> stored_count(const std::string& name) {
        std::size_t count = 0;
        if (check(ckpt_stored_count(get(), name.c_str(), &count)) == CKPT_FRESH) return std::nullopt;
        return count;
    }

    // Empty when there never was a checkpoint.
    std::vector<std::size_t> stored_shape(const std::string& name) {
        std::vector<std::size_t> shape(CKPT_MAX_DIMS);
        int dims = 0;
        check(ckpt_stored_shape(get(), name.c_str(), &dims, shape.data()));
        shape.resize(static_cast<std::size_t>(dims));
        return shape;
    }

    // False when there never was a checkpoint.
    bool restore() { return check(ckpt_restore(get())) != CKPT_FRESH; }

    // Both return false when the job has been saved and asked to end.
    bool step() { return check(ckpt_step(get())) != CKPT_STOP; }
    bool save() { return check(ckpt_save(get())) != CKPT_STOP; }

    void save_memory() { check(ckpt_save_memory(get())); }

    void wait() { check(ckpt_wait(get())); }

    // The destructor does the same, but cannot report that the last save failed.
    void close() { check(ckpt_close(context_.release())); }

    ckpt_context* get() const noexcept { return context_.get(); }

private:
    using Place = std::pair<void*, std::size_t>;

    struct Dynamic {
        std::function<Place()> locate{};
        std::function<void*(std::size_t)> resize{};
        std::function<void()> restored = [] {};
        std::exception_ptr thrown{};  // kept here, since it must not pass through the C library

        template <typename Call>
        static int run(void* self, Call call) noexcept {
            Dynamic& dynamic = *static_cast<Dynamic*>(self);
            try {
                call(dynamic);
                return 0;
            } catch (...) {
                dynamic.thrown = std::current_exception();
                return 1;
            }
        }
    };

    struct Closer {
        void operator()(ckpt_context* context) const noexcept { ckpt_close(context); }
    };
    using Owner = std::unique_ptr<ckpt_context, Closer>;

    explicit Context(Owner opened) : context_(std::move(opened)) {}

    template <typename T>
    ckpt_type type_for() const {
        if constexpr (Element<T>) {
            return type_of<T>();
        } else {
            static_assert(std::is_class_v<T> && std::is_standard_layout_v<T>, "this type needs protect_serialised");
            const auto found = structs_.find(typeid(T));
            if (found == structs_.end())
                throw Error(CKPT_ERROR_INVALID, "describe the struct with define() before protecting it");
            return found->second;
        }
    }

    void protect_dynamic(const std::string& name, ckpt_scope scope, ckpt_type type, Dynamic calls) {
        auto dynamic = std::make_unique<Dynamic>(std::move(calls));
        const ckpt_callbacks callbacks = {
            dynamic.get(),
            [](void* self, void** data, std::size_t* count) {
                return Dynamic::run(self, [&](Dynamic& d) { std::tie(*data, *count) = d.locate(); });
            },
            [](void* self, std::size_t count, void** data) {
                return Dynamic::run(self, [&](Dynamic& d) { *data = d.resize(count); });
            },
            [](void* self) { return Dynamic::run(self, [](Dynamic& d) { d.restored(); }); }};
        check(ckpt_protect_dynamic(get(), name.c_str(), &callbacks, scope, type));
        dynamic_[name] = std::move(dynamic);
    }

    ckpt_status check(ckpt_status status) {
        if (status >= 0) return status;
        for (const auto& [name, dynamic] : dynamic_) {
            if (dynamic->thrown) std::rethrow_exception(std::exchange(dynamic->thrown, nullptr));
        }
        throw Error(status, ckpt_last_error());
    }

    std::map<std::type_index, ckpt_type> structs_;
    std::map<std::string, std::unique_ptr<Dynamic>> dynamic_;
    Owner context_;
};

}  // namespace ckpt
