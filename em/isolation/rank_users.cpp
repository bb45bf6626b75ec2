#include "em/isolation/rank_users.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "common/base/digest.h"
#include "common/base/log.h"
#include "common/base/result.h"
#include "common/base/units.h"

namespace ckpt::em {

using namespace std::chrono_literals;

// The connection to one warden. It closes when the warden has done all of its work.
struct RankUsers::Link {
    base::File socket;
    base::Subscription readable;
    WardenNews news{.status = {.signal = SIGKILL}};  // which a rank gets if its warden dies
    std::optional<RankProgram::Listener> listener;
};

class RankUsers::Program : public RankProgram {
public:
    explicit Program(std::shared_ptr<Link> link) : link_(std::move(link)) {}
    ~Program() override {
        link_->listener.reset();
        if (link_->socket.is_open()) ::shutdown(link_->socket.descriptor(), SHUT_WR);
    }

    void send_signal(int number) override {
        if (link_->socket.is_open())
            ::send(link_->socket.descriptor(), &number, sizeof number, MSG_NOSIGNAL | MSG_DONTWAIT);
    }
    bool is_stopped() const override { return link_->news.is_stopped != 0; }
    pid_t family_head() const override { return link_->news.warden; }

private:
    std::shared_ptr<Link> link_;
};

RankUsers::RankUsers(base::EventLoop& loop, const WardenStarter& starter, base::Path folder, base::Path memory)
    : loop_(loop), starter_(starter), folder_(std::move(folder)), memory_(std::move(memory)) {
    for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
        const auto id = base::capture([&] {
            return base::parse_count(entry.path().filename().native(), starter.ids().first, starter.ids().last);
        });
        if (id.ok() && entry.path() == folder_of(id.value())) {
            users_[id.value()].is_lent = true;
        } else {
            base::remove_tree(entry.path());
        }
    }
    keep_only({});
}

// The loop may have stopped for good by now, so this waits for the wardens without it.
RankUsers::~RankUsers() {
    const base::Time deadline = base::now() + 10s;
    keep_only({});
    while (!users_.empty() && base::now() < deadline) {
        const auto& [id, user] = *users_.begin();
        const std::shared_ptr<Link> link = user.ranks.empty() ? user.tidyings.front() : user.ranks.front();
        pollfd news{link->socket.descriptor(), POLLIN, 0};
        if (::poll(&news, 1, 100) > 0) read_news(id, link);
    }
}

// The id follows from the job's name, where that id is free. On a shared file system, the job's ranks on all nodes and
// those of its next attempt can then write to each other's files.
uid_t RankUsers::choose_user(const schemas::RankOrder& order) const {
    for (const auto& [id, user] : users_) {
        if (user.is_lent && user.job == order.key.job && user.memory == order.memory) return id;
    }
    const RankIds& ids = starter_.ids();
    const std::uint64_t count = std::uint64_t{ids.last} - ids.first + 1;
    const std::uint64_t hash =
        std::stoul(base::digest_of(base::bytes_of(order.key.job)).hex().substr(0, 8), nullptr, 16);
    for (std::uint64_t step = 0; step < count; ++step) {
        const auto id = static_cast<uid_t>(ids.first + (hash + step) % count);
        if (const auto user = users_.find(id); user == users_.end() || !user->second.is_lent) return id;
    }
    base::fail(base::Code::unavailable, "other jobs have all of the node's rank_ids; its admin can widen that range");
}

std::unique_ptr<RankProgram> RankUsers::start(const schemas::RankOrder& order,
                                              const std::function<base::ProcessSpec(const base::Path&)>& command,
                                              const RankProgram::Listener& listener) {
    const uid_t id = choose_user(order);
    WardenOrder task;
    task.home = folder_of(id) / base::RunId::random().hex().substr(0, 12);
    const base::ProcessSpec spec = command(task.home);
    task.program = spec.program;
    task.arguments = spec.arguments;
    for (const auto& [name, value] : spec.environment) task.variables.push_back(fmt::format("{}={}", name, value));
    task.limits = limits_;
    task.idle_priority = spec.idle_priority;
    // The rank runs as another user, and could not otherwise open /dev/stdout and the like. Nobody else can reach these
    // pipes.
    const std::array streams{spec.input, spec.output, spec.errors};
    for (const int stream : streams) ::fchmod(stream, 0666);
    const std::shared_ptr<Link> link = start_warden(id, std::move(task), streams);
    link->listener = listener;

    User& user = users_[id];
    user.is_lent = user.is_wanted = true;
    user.job = order.key.job;
    user.memory = order.memory;
    user.ranks.push_back(link);
    return std::make_unique<Program>(link);
}

std::shared_ptr<RankUsers::Link> RankUsers::start_warden(uid_t id, WardenOrder order,
                                                         const std::array<int, 3>& streams) {
    order.folder = folder_of(id);
    const base::File written = write_order(order);
    const base::File nothing = base::File::open("/dev/null", O_RDWR);
    auto [ours, theirs] = make_socket_pair();
    WardenFiles files{theirs.descriptor(), written.descriptor(), nothing.descriptor(), streams};
    for (int& stream : files.streams) stream = stream >= 0 ? stream : nothing.descriptor();
    if (const auto user = users_.find(id); user != users_.end() && !user->second.tidyings.empty())
        files.after = user->second.tidyings.back()->socket.descriptor();
    starter_.start(id, files);

    auto link = std::make_shared<Link>();
    link->socket = std::move(ours);
    link->readable = loop_.when_readable(link->socket.descriptor(),
                                         [this, id, weak = std::weak_ptr(link)] { read_news(id, weak.lock()); });
    return link;
}

void RankUsers::read_news(uid_t id, const std::shared_ptr<Link>& link) {
    WardenNews news;
    const ssize_t size = ::recv(link->socket.descriptor(), &news, sizeof news, MSG_DONTWAIT);
    // A reset only says that the warden left a signal unread. Its last news may still follow.
    if (size < 0 && (errno == EAGAIN || errno == EINTR || errno == ECONNRESET)) return;
    if (size == sizeof news) {
        if (link->listener && link->news.program == 0 && news.program > 0) link->listener->on_start(news.program);
        link->news = news;
        return;
    }
    link->readable.reset();
    link->socket.close();
    users_.at(id).ranks.remove(link);
    users_.at(id).tidyings.remove(link);
    settle(id);
    if (const auto listener = std::exchange(link->listener, {})) listener->on_exit(link->news.status);
}

void RankUsers::keep_only(const std::set<std::string>& memory_names) {
    for (auto next = users_.begin(); next != users_.end();) {
        auto& [id, user] = *next++;
        user.is_wanted = memory_names.contains(user.memory);
        settle(id);
    }
}

// Afterwards the user is either forgotten, or wanted, or has a link that will close.
void RankUsers::settle(uid_t id) {
    User& user = users_.at(id);
    if (!user.ranks.empty() || (user.is_lent && user.is_wanted)) return;
    if (std::exchange(user.is_lent, false)) {
        try {
            user.tidyings.push_back(start_warden(id, {.memory = memory_}, {-1, -1, -1}));
        } catch (const base::Error& error) {
            base::log_warning("the files of user {} stay until the node restarts: {}", id, error.what());
            if (user.tidyings.empty()) users_.erase(id);
            return;
        }
    }
    if (!user.tidyings.empty()) return;
    ::rmdir(folder_of(id).c_str());
    users_.erase(id);
}

}  // namespace ckpt::em
