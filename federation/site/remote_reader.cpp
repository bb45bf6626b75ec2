#include "federation/site/remote_reader.h"

#include <algorithm>
#include <list>
#include <set>

#include "common/base/digest.h"
#include "common/base/text.h"
#include "common/segment/layout.h"
#include "federation/records/parcels.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t read_window_bytes = 2 * chunk_bytes;  // of each fragment

}  // namespace

RemoteReader::RemoteReader(const net::Identity& own, const base::PublicKey& home, const schemas::RemoteRecord& record,
                           const CancelToken& cancel)
    : hold_{{home, record.lineage}, base::LeaseId::random()},
      as_itself_(loop_, own),
      as_guest_(loop_, {net::KeyPair::from_secret(record.reader_secret)}),
      cancellation_(cancel(loop_)),
      renewal_(loop_.every(2s, [this] { renew_holds(false); })) {
    for (const schemas::ClusterCard& card : record.hosts) {
        const bool is_known = home == own.keys.public_key || card.key == own.keys.public_key;
        hosts_.emplace(card.key, Host{card, is_known ? as_itself_ : as_guest_});
    }
    renew_holds(false);
}

RemoteReader::~RemoteReader() {
    try {
        renewal_.reset();
        std::erase_if(hosts_, [](const auto& host) { return !host.second.is_usable; });
        for (auto& [key, host] : hosts_) host.hold.reset();
        unanswered_holds_ = 0;
        renew_holds(true);
        loop_.run_until([&] { return unanswered_holds_ == 0; }, base::now() + 1s);
    } catch (...) {  // A hold that could not be given up ends by itself within a minute.
    }
}

void RemoteReader::renew_holds(bool last) {
    hold_.last = last;
    for (auto& entry : hosts_) {
        Host& host = entry.second;
        if (host.hold) continue;
        ++unanswered_holds_;
        host.hold = host.client.call({host.card.address, host.card.key}, hold_, [this, &host](const auto& answer) {
            --unanswered_holds_;
            host.has_answered = true;
            host.is_usable = answer.ok();
            if (!answer.ok()) {
                host.trouble = answer.error().code() == base::Code::denied ? "it does not let this cluster read it"
                                                                           : answer.error().what();
            }
            host.hold.reset();
        });
    }
}

// Lists the fragments by index, which for the usual codes puts first those that need no decoding.
std::deque<RemoteReader::Fetch> RemoteReader::sources_of(const schemas::RemoteSegment& segment) {
    const std::uint64_t fragment_bytes = segment::Layout(segment.shape).fragment_bytes();
    std::deque<Fetch> sources;
    for (const schemas::Parcel& parcel : segment.parcels) {
        const auto host = hosts_.find(parcel.host);
        for (std::size_t i = 0; host != hosts_.end() && i < parcel.fragments.size(); ++i)
            sources.push_back({&host->second, {hold_.key, parcel.id, i * fragment_bytes}, parcel.fragments[i], {}});
    }
    std::ranges::stable_sort(sources, {}, &Fetch::fragment);
    return sources;
}

// A host that is silent is waited for only if the others are not enough.
void RemoteReader::require_reach(const schemas::RemoteSegment& segment) {
    const std::deque<Fetch> sources = sources_of(segment);
    const auto is_enough = [&] {
        std::set<std::uint16_t> fragments;
        for (const Fetch& source : sources) {
            if (source.host->is_usable) fragments.insert(source.fragment);
        }
        return fragments.size() >= segment.shape.code.data;
    };
    const auto has_answered = [](const Fetch& source) { return source.host->has_answered; };
    loop_.run_until([&] { return is_enough() || std::ranges::all_of(sources, has_answered); });
    if (!is_enough()) give_up(segment);
}

void RemoteReader::ask_for_more(Fetch& fetch) {
    while (!fetch.failed &&
           fetch.asked_bytes < std::min(fetch.bytes.size(), fetch.received_bytes + read_window_bytes)) {
        const base::ByteSpan room = fetch.bytes.span().subspan(
            fetch.asked_bytes, std::min(chunk_bytes, fetch.bytes.size() - fetch.asked_bytes));
        schemas::ReadParcel request = fetch.start;
        request.offset += fetch.asked_bytes;
        request.size_bytes = room.size();
        fetch.asked_bytes += room.size();
        const auto take = [this, &fetch, room](const base::Result<net::Answer<schemas::ReadParcel>>& answer) {
            if (!answer.ok() || answer.value().bulk.view.size() != room.size()) {
                fetch.failed = true;
                fetch.host->trouble = answer.ok() ? "it returned too few bytes" : answer.error().what();
                if (!answer.ok() && answer.error().code() == base::Code::unreachable) fetch.host->is_usable = false;
                return;
            }
            std::ranges::copy(answer.value().bulk.view, room.begin());
            fetch.received_bytes += room.size();
            ask_for_more(fetch);
        };
        fetch.calls.push_back(
            fetch.host->client.call({fetch.host->card.address, fetch.host->card.key}, request, take, {}, 10min));
    }
}

base::SharedBytes RemoteReader::read(const schemas::RemoteSegment& segment) {
    const segment::Layout layout(segment.shape);
    std::deque<Fetch> sources = sources_of(segment);
    std::list<Fetch> running;
    std::map<std::uint16_t, base::Buffer> fragments;
    const auto has_ended = [](const Fetch& fetch) {
        return fetch.failed || fetch.received_bytes == fetch.bytes.size();
    };
    const auto is_wanted = [&](const Fetch& source) {
        return !fragments.contains(source.fragment) &&
               std::ranges::count(running, source.fragment, &Fetch::fragment) == 0;
    };
    const auto can_start = [&](const Fetch& source) { return source.host->is_usable && is_wanted(source); };
    const auto may_yet_start = [](const Fetch& source) { return !source.host->has_answered; };

    while (fragments.size() < layout.scheme().data) {
        const auto next = std::ranges::find_if(sources, can_start);
        if (next != sources.end() && fragments.size() + running.size() < layout.scheme().data) {
            running.push_back(*next);
            sources.erase(next);
            running.back().bytes = base::Buffer(layout.fragment_bytes());
            ask_for_more(running.back());
        } else if (running.empty()) {
            loop_.run_until([&] {
                return std::ranges::any_of(sources, can_start) || std::ranges::none_of(sources, may_yet_start);
            });
            if (std::ranges::none_of(sources, can_start)) give_up(segment);
        } else {
            loop_.run_until([&] { return std::ranges::any_of(running, has_ended); });
            const auto ended = std::ranges::find_if(running, has_ended);
            if (!ended->failed && base::digest_of(ended->bytes.span()) == segment.fragment_digests[ended->fragment]) {
                fragments[ended->fragment] = ended->bytes;
            } else if (!ended->failed) {
                ended->host->trouble = "it returned other bytes than were stored";
            }
            running.erase(ended);
        }
    }
    return decode_segment(segment, fragments);
}

void RemoteReader::give_up(const schemas::RemoteSegment& segment) const {
    std::vector<std::string> troubles;
    for (const auto& [key, host] : hosts_) {
        if (!host.trouble.empty() && std::ranges::count(segment.parcels, key, &schemas::Parcel::host) > 0)
            troubles.push_back(fmt::format("{}: {}", host.card.name, base::printable(host.trouble)));
    }
    if (troubles.empty()) base::fail(base::Code::unavailable, "too few of its fragments are left");
    base::fail(base::Code::unavailable, "too few clusters can be read ({})", base::join(troubles, "; "));
}

}  // namespace ckpt::federation
