#include "tests/bench/coding/file_processes.h"

#include <sys/wait.h>
#include <unistd.h>

#include <ctime>

#include "tests/bench/support/figures.h"

namespace ckpt::bench {
namespace {

struct Order {
    enum class Step { spoil, run, check } step;
    Task task;
    Method method;
};

struct Report {
    double process_seconds = 0;
    double caller_seconds = 0;
};

double seconds_on(clockid_t clock) {
    timespec now{};
    clock_gettime(clock, &now);
    return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

template <typename Message>
bool receive(const base::File& pipe, Message& message) {
    return pipe.read(std::as_writable_bytes(std::span(&message, 1))) == sizeof message;
}

Report carry_out(const Order& order, const CodedFile& file) {
    const Report start{seconds_on(CLOCK_PROCESS_CPUTIME_ID), seconds_on(CLOCK_THREAD_CPUTIME_ID)};
    if (order.step == Order::Step::spoil) file.spoil(order.task);
    if (order.step == Order::Step::check) file.check(order.task);
    if (order.step == Order::Step::run) {
        coding::Coder coder(order.method.options());
        file.run(order.task, coder, *coding::make_code(file.scheme(), *order.method.kernel), 1);
    }
    return {seconds_on(CLOCK_PROCESS_CPUTIME_ID) - start.process_seconds,
            seconds_on(CLOCK_THREAD_CPUTIME_ID) - start.caller_seconds};
}

[[noreturn]] void serve(const std::function<CodedFile()>& make_file, const base::File& orders,
                        const base::File& reports) {
    try {
        const CodedFile file = make_file();
        reports.write(base::view_of_value(Report()));
        for (Order order{}; receive(orders, order);) reports.write(base::view_of_value(carry_out(order, file)));
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}\n", error.what());
    }
    ::_exit(0);
}

Report report_from(const base::File& reports) {
    Report report;
    if (!receive(reports, report)) base::fail(base::Code::failed, "a coding process has failed");
    return report;
}

}  // namespace

coding::CoderOptions Method::options() const {
    if (heeds_load) return {threads, split};
    return {threads, split, [spare = static_cast<int>(threads)] { return spare; }, 1};
}

FileProcesses::FileProcesses(unsigned count, const std::function<CodedFile()>& make_file) {
    while (processes_.size() < count) {
        base::Pipe orders = base::make_pipe();
        base::Pipe reports = base::make_pipe();
        const pid_t pid = ::fork();
        if (pid < 0) base::fail_errno("start", "a coding process");
        if (pid == 0) {
            // Each ends when its orders do, so only the parent may hold those pipes open.
            processes_.clear();
            orders.write_end.close();
            serve(make_file, orders.read_end, reports.write_end);
        }
        processes_.push_back({pid, std::move(orders.write_end), std::move(reports.read_end)});
    }
    for (const Process& process : processes_) report_from(process.reports);
}

FileProcesses::~FileProcesses() {
    for (Process& process : processes_) process.orders.close();
    for (const Process& process : processes_) ::waitpid(process.pid, nullptr, 0);
}

FileProcesses::Outcome FileProcesses::run(unsigned count, Task task, const Method& method) const {
    const auto have_all = [&](Order::Step step) {
        const auto some = std::span(processes_).first(count);
        for (const Process& process : some) process.orders.write(base::view_of_value(Order{step, task, method}));
        Report sum;
        for (const Process& process : some) {
            const Report report = report_from(process.reports);
            sum.process_seconds += report.process_seconds;
            sum.caller_seconds += report.caller_seconds;
        }
        return sum;
    };
    have_all(Order::Step::spoil);
    Report used;
    const double seconds = seconds_of([&] { used = have_all(Order::Step::run); });
    have_all(Order::Step::check);
    return {seconds, std::max(0.0, 1 - used.caller_seconds / used.process_seconds)};
}

}  // namespace ckpt::bench
