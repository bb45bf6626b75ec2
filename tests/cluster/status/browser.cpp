#include "tests/cluster/status/browser.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/error.h"

namespace ckpt::tests {

Browser::Browser(const std::string& url) {
    folder_.write("replies", "");
    if (::mkfifo((folder_ / "commands").c_str(), 0600) != 0) base::fail_errno("make a pipe");
    commands_ = base::File::open(folder_ / "commands", O_RDWR);
    Words command = {"sh",
                     "-c",
                     R"(exec "$@" 3<commands 4>>replies)",
                     "sh",
                     "chromium",
                     "--headless",
                     "--disable-gpu",
                     "--disable-quic",
                     "--no-first-run",
                     "--disable-background-networking",
                     "--disable-component-update",
                     "--disable-sync",
                     "--no-proxy-server",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                     "--remote-debugging-pipe",
                     "--user-data-dir=" + (folder_ / "profile").native()};
    if (::geteuid() == 0) command.emplace_back("--no-sandbox");  // or it does not start
    process_.emplace(command, CommandOptions{.folder = folder_.path()});

    const std::string tab =
        Json::parse(call("Target.createTarget", R"({"url":"about:blank"})"))["result"]["targetId"].text();
    const std::string attached = call("Target.attachToTarget", R"({"flatten":true,"targetId":")" + tab + "\"}");
    session_ = Json::parse(attached)["result"]["sessionId"].text();
    call("Log.enable");
    call("Network.enable");
    call("Page.navigate", R"({"url":")" + url + "\"}");
    await_true("location.href == '" + url + "' && document.readyState == 'complete'");
}

// It ends when its pipe does, and must have stopped writing before its folder can go.
Browser::~Browser() {
    commands_.close();
    static_cast<void>(eventually([&] { return process_->has_ended(); }));
}

std::string Browser::call(const std::string& method, const std::string& parameters) {
    const std::string head = "{\"id\":" + std::to_string(++last_id_) + ",";
    const std::string session = session_.empty() ? "" : R"("sessionId":")" + session_ + "\",";
    commands_.write(
        base::bytes_of(head + session + R"("method":")" + method + R"(","params":)" + parameters + '}' + '\0'));
    std::string reply;
    await("Chromium to answer " + method, [&] {
        if (process_->has_ended()) throw std::runtime_error("Chromium has ended: " + process_->err());
        const std::string all = '\0' + transcript();
        const std::size_t start = all.find('\0' + head);
        const std::size_t end = start == std::string::npos ? start : all.find('\0', start + 1);
        if (end != std::string::npos) reply = all.substr(start + 1, end - start - 1);
        return !reply.empty();
    });
    return reply;
}

std::string Browser::evaluate(const std::string& expression) {
    const std::string reply = call("Runtime.evaluate", R"({"expression":"String()" + expression + ")\"}");
    const bool has_value = occurrences(reply, R"("result":{"result":{"type":"string")") > 0;
    return has_value ? Json::parse(reply)["result"]["result"]["value"].text() : "";
}

void Browser::await_true(const std::string& expression) {
    await(expression, [&] { return evaluate(expression) == "true"; });
}

}  // namespace ckpt::tests
