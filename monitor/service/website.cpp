#include "monitor/service/website.h"

#include <algorithm>

#include "common/base/units.h"
#include "monitor/metrics.h"
#include "monitor/page/assets.h"
#include "monitor/page/pages.h"
#include "monitor/verdict.h"

namespace ckpt::monitor {
namespace {

HttpResponse as_page(page::Html html, unsigned status = 200) {
    return {status, std::move(html.markup), "text/html; charset=utf-8"};
}

HttpResponse as_failure(const base::Error& error) {
    return {error.code() == base::Code::invalid ? 400U : 503U, fmt::format("{}\n", error.what())};
}

std::string parameter(const HttpRequest& request, const std::string& key, const std::string& otherwise = "") {
    const auto found = request.query.find(key);
    return found != request.query.end() ? found->second : otherwise;
}

}  // namespace

Website::Website(base::EventLoop& loop, const Config& config, Cluster& cluster, Survey& survey, EventWriter& writer)
    : cluster_(cluster),
      survey_(survey),
      writer_(writer),
      server_(*config.listen, config.hosts, [this, &loop](const HttpRequest& request, const auto& respond) {
          const auto asset = std::ranges::find(page::assets, request.path, &page::Asset::path);
          if (asset != page::assets.end()) return respond({200, std::string(asset->content), std::string(asset->type)});
          loop.post([this, request, respond] { route(request, respond); });
      }) {}

std::string Website::url() const {
    net::Address address = server_.address();
    if (address.is_wildcard()) address.host = address.is_ipv6() ? "::1" : "127.0.0.1";
    return fmt::format("http://{}/", address.text());
}

void Website::route(const HttpRequest& request, const HttpServer::Respond& respond) {
    if (request.path == "/healthz") return respond({200, "ok\n"});  // Getting here shows that the loop runs.
    survey_.recent([this, request, respond](const Survey::Outcome& snapshot) {
        const auto render = base::capture([&] { return renderer_for(request, *snapshot.value()); });
        if (!render.ok()) return respond(as_failure(render.error()));
        writer_.read([render = render.value(), snapshot = snapshot.value(), respond](EventLog& log) {
            auto response = base::capture([&] { return render(*snapshot, log); });
            respond(response.ok() ? std::move(response.value()) : as_failure(response.error()));
        });
    });
}

Website::Render Website::renderer_for(const HttpRequest& request, const Snapshot& current) {
    if (request.path == "/") {
        const std::size_t sheet = base::parse_count(parameter(request, "page", "1"), 1, 1'000'000) - 1;
        return
            [sheet](const Snapshot& snapshot, EventLog& log) { return as_page(page::overview(snapshot, log, sheet)); };
    }
    if (request.path == "/metrics") {
        return [counts = writer_.counts()](const Snapshot& snapshot, EventLog&) {
            return HttpResponse{200, render_metrics(snapshot, counts), "text/plain; version=0.0.4; charset=utf-8"};
        };
    }
    if (request.path == "/healthz/safe") {
        return [](const Snapshot& snapshot, EventLog&) {
            const schemas::Verdict& verdict = snapshot.verdict;
            return HttpResponse{verdict.safety <= schemas::Safety::degraded ? 200U : 503U, verdict.headline + "\n"};
        };
    }
    if (request.path == "/job") {
        if (Render render = job_renderer(request, current)) return render;
    }
    const std::vector<schemas::NodeSummary>& nodes = current.status.nodes;
    const std::size_t node =
        std::ranges::find(nodes, parameter(request, "name"), &schemas::NodeSummary::name) - nodes.begin();
    if (request.path == "/node" && node < nodes.size())
        return
            [node](const Snapshot& snapshot, EventLog& log) { return as_page(page::node_page(snapshot, log, node)); };
    return [](const Snapshot& snapshot, EventLog&) { return as_page(page::not_found(snapshot), 404); };
}

// Returns null when there is no such job. The job is looked up anew, since its checkpoint may have been replaced since
// the survey.
Website::Render Website::job_renderer(const HttpRequest& request, const Snapshot& current) {
    const std::string name = parameter(request, "name");
    if (name.empty()) return nullptr;
    page::JobDetail detail{cluster_.job(name), base::parse_count(parameter(request, "version", "0"), 0, INT64_MAX)};
    const std::vector<schemas::CheckpointSummary>& kept = detail.job.checkpoints;
    if (!exists(detail.job)) return nullptr;
    const auto surveyed = std::ranges::find(current.status.jobs, name, &schemas::JobStatus::name);
    if (surveyed != current.status.jobs.end()) detail.job.running_seconds = surveyed->running_seconds;
    if (!kept.empty()) {
        if (std::ranges::count(kept, detail.version, &schemas::CheckpointSummary::version) == 0)
            detail.version = kept.back().version;
        detail.groups = cluster_.fragments(name, detail.version);
    }
    return [detail](const Snapshot& snapshot, EventLog& log) { return as_page(page::job_page(snapshot, log, detail)); };
}

}  // namespace ckpt::monitor
