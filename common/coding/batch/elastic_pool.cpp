#include "common/coding/batch/elastic_pool.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

#include "common/base/clock.h"
#include "common/base/os/thread.h"
#include "common/coding/batch/task_queue.h"

namespace ckpt::coding {
namespace {

// Counting the spare cores takes some microseconds, so each thread trusts its count for this long. Two processes that
// took the same spare core notice it within this time too, and give it back.
constexpr auto between_looks = std::chrono::milliseconds(2);

class Pace {
public:
    bool is_due() {
        const base::Time now = base::now();
        if (now < next_) return false;
        next_ = now + between_looks;
        return true;
    }

private:
    base::Time next_{};
};

}  // namespace

class ElasticPool::Workers {
public:
    explicit Workers(SpareCores spare_cores) : spare_cores_(std::move(spare_cores)) {}

    ~Workers() {
        {
            const std::lock_guard lock(mutex_);
            is_ending_ = true;
        }
        called_.notify_all();
        for (std::thread& thread : threads_) thread.join();
    }

    bool are_in_this_process() const { return process_ == ::getpid(); }

    // A worker that is still awake has a core already.
    int room() {
        if (looks_.is_due()) room_ = std::max(0, spare_cores_() + awake_);
        return room_;
    }

    // Calls workers to the queue, as many as there are spare cores, until `most` are working on it.
    void call(const std::shared_ptr<TaskQueue>& queue, int most) {
        if (queue == queue_ && at_queue_ >= most) return;
        const int wanted = std::min(most, room());
        if (wanted == 0) return;
        std::unique_lock lock(mutex_);
        if (queue != queue_) at_queue_ = 0;
        queue_ = queue;
        const int calls = calls_ = std::max(0, wanted - at_queue_);
        lock.unlock();
        for (int i = 0; i < calls; ++i) called_.notify_one();
        try {
            while (std::ssize(threads_) < wanted) {
                threads_.reserve(wanted);
                threads_.push_back(base::start_thread([this] { serve(); }));
            }
        } catch (const std::exception&) {
            // The process has reached a limit on threads or memory. The threads that exist do the work.
        }
    }

private:
    void serve() {
        ::pthread_setname_np(::pthread_self(), "ckpt-coding");
        Pace looks;
        bool is_crowded = false;
        std::unique_lock lock(mutex_);
        while (true) {
            called_.wait(lock, [&] { return calls_ > 0 || is_ending_; });
            if (is_ending_) return;
            const std::shared_ptr<TaskQueue> queue = queue_;
            --calls_;
            ++at_queue_;
            ++awake_;
            lock.unlock();
            do {
                if (looks.is_due()) is_crowded = spare_cores_() < 0;
            } while (!is_crowded && queue->run_next());
            lock.lock();
            --awake_;
            if (queue == queue_) --at_queue_;
        }
    }

    const SpareCores spare_cores_;
    const pid_t process_ = ::getpid();
    std::vector<std::thread> threads_;
    Pace looks_;
    int room_ = 0;

    // These change only under the mutex. The owner, who alone sets the queue, may read it and the atomic ones without.
    std::mutex mutex_;
    std::condition_variable called_;
    std::shared_ptr<TaskQueue> queue_;
    int calls_ = 0;  // not yet answered
    std::atomic<int> at_queue_ = 0;
    std::atomic<int> awake_ = 0;
    bool is_ending_ = false;
};

ElasticPool::ElasticPool(SpareCores spare_cores) : spare_cores_(std::move(spare_cores)) {}

ElasticPool::~ElasticPool() {
    abandon_if_forked();
}

unsigned ElasticPool::available(unsigned threads) {
    return threads <= 1 ? 1 : std::min<unsigned>(threads, 1 + workers().room());
}

void ElasticPool::run(const std::vector<Stage>& stages, unsigned threads) {
    const auto queue = std::make_shared<TaskQueue>(stages);
    Pace calls;
    do {
        const std::size_t of_use = std::min<std::size_t>(threads, queue->untaken());
        if (of_use > 1 && calls.is_due()) workers().call(queue, static_cast<int>(of_use) - 1);
    } while (queue->run_next());
    queue->finish();
}

ElasticPool::Workers& ElasticPool::workers() {
    abandon_if_forked();
    if (!workers_)
        workers_ = std::make_unique<Workers>(spare_cores_ ? spare_cores_ : watch_spare_cores(usable_cores()));
    return *workers_;
}

// The child of a fork has none of the workers, so locking their mutex or joining them could hang. Leak their state
// instead.
void ElasticPool::abandon_if_forked() {
    if (workers_ && !workers_->are_in_this_process()) std::ignore = workers_.release();
}

}  // namespace ckpt::coding
