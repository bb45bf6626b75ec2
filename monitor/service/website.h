// What is at each of the HTTP server's addresses.
#pragma once

#include "monitor/config.h"
#include "monitor/event_writer.h"
#include "monitor/service/http_server.h"
#include "monitor/survey.h"

namespace ckpt::monitor {

// A request goes from the server's thread to the manager's loop, which only looks at the cluster, and on to the
// writer's thread, which reads the history and writes the response.
class Website {
public:
    // The config must have an address. Throws when it cannot listen there.
    Website(base::EventLoop& loop, const Config& config, Cluster& cluster, Survey& survey, EventWriter& writer);

    // The page's address, as a browser on this machine would reach it.
    std::string url() const;

private:
    using Render = std::function<HttpResponse(const Snapshot&, EventLog&)>;

    // All of these run on the loop.
    void route(const HttpRequest& request, const HttpServer::Respond& respond);
    Render renderer_for(const HttpRequest& request, const Snapshot& snapshot);
    Render job_renderer(const HttpRequest& request, const Snapshot& snapshot);

    Cluster& cluster_;
    Survey& survey_;
    EventWriter& writer_;
    HttpServer server_;
};

}  // namespace ckpt::monitor
