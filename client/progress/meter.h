// How the client's engines report progress to whoever shows it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace ckpt::progress {

// Follows one piece of work, and lives as long as that does. This base class shows nothing.
class Meter {
public:
    virtual ~Meter() = default;

    virtual void advance(std::uint64_t /*bytes*/) {}
    // Called before something else is printed. The next advance() may show the meter again.
    virtual void erase() {}
};

// `label` says what is being done, such as "storing". A total of 0 is an unknown one.
using StartMeter = std::function<std::unique_ptr<Meter>(const std::string& label, std::uint64_t total_bytes)>;

inline std::unique_ptr<Meter> no_meter(const std::string& /*label*/, std::uint64_t /*total_bytes*/) {
    return std::make_unique<Meter>();
}

}  // namespace ckpt::progress
