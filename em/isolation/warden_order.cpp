#include "em/isolation/warden_order.h"

#include <sys/mman.h>

#include "common/base/error.h"

namespace ckpt::em {
namespace {

struct Header {
    RankLimits limits{};
    std::uint64_t idle_priority = 0;
    std::uint64_t arguments = 0;
};

}  // namespace

// After the header come texts that end in NUL: four paths, the arguments, and the variables.
base::File write_order(const WardenOrder& order) {
    const Header header{order.limits, order.idle_priority ? 1U : 0U, order.arguments.size()};
    std::string texts;
    const auto add = [&](const std::string& text) { texts.append(text, 0, text.find('\0')).push_back('\0'); };
    for (const base::Path& path : {order.folder, order.home, order.program, order.memory}) add(path);
    for (const std::string& argument : order.arguments) add(argument);
    for (const std::string& variable : order.variables) add(variable);

    base::File file(::memfd_create("ckpt-order", MFD_CLOEXEC), "a rank's command");
    if (!file.is_open()) base::fail_errno("pass on a rank's command");
    file.write(std::as_bytes(std::span(&header, 1)));
    file.write(base::bytes_of(texts));
    return file;
}

WardenOrder read_order(const base::File& file) {
    Header header;
    const std::size_t start = file.read_at(0, std::as_writable_bytes(std::span(&header, 1)));
    std::string texts(file.size() - start, '\0');
    file.read_at(start, std::as_writable_bytes(std::span(texts)));

    std::size_t at = 0;
    const auto next = [&] {
        const std::size_t end = texts.find('\0', at);
        if (end == std::string::npos) base::fail(base::Code::damaged, "a rank's command was cut short");
        const std::size_t first = std::exchange(at, end + 1);
        return texts.substr(first, end - first);
    };
    WardenOrder order{.limits = header.limits, .idle_priority = header.idle_priority != 0};
    for (base::Path* path : {&order.folder, &order.home, &order.program, &order.memory}) *path = next();
    while (order.arguments.size() < header.arguments) order.arguments.push_back(next());
    while (at < texts.size()) order.variables.push_back(next());
    return order;
}

}  // namespace ckpt::em
