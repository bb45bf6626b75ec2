// Real storage services on loopback, all on the test's own loop.
#pragma once

#include <deque>

#include "adr/storage_service.h"
#include "common/net/auth/ticket.h"
#include "common/segment/piece_fetcher.h"
#include "common/segment/uploader.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::segment {

class StorageNodes : public testing::Test {
protected:
    // A test makes one misbehave by giving its server another handler.
    struct Node {
        Node(base::EventLoop& loop, const net::Identity& identity, const base::Path& data)
            : folder(base::local_disk(), data, {base::GiB, 0}),
              server(loop, identity, {"127.0.0.1", 0},
                     [](const auto&, const auto& answer) { answer(schemas::Member{schemas::Role::user}); }),
              service(loop, server, tickets, store, owner_limits, false) {}

        adr::DataFolder folder;
        adr::FragmentStore store{folder};
        adr::OwnerLimits owner_limits;
        adr::TicketCheck tickets;
        net::Server server;
        adr::StorageService service;
    };

    // Named "node0" and so on.
    void start_nodes(unsigned count) {
        while (nodes.size() < count) {
            const std::string name = fmt::format("node{}", nodes.size());
            Node& node = nodes.emplace_back(loop, identity, scratch / name);
            node.tickets.learn(office.issuer(), base::now(), base::now());
            locations.push_back(
                {node.folder.usage().store, name, node.server.address().text(), identity.keys.public_key});
        }
    }

    // Fragment N goes to node N. The pieces are small, so that little content makes many stripes.
    std::shared_ptr<Upload> upload_of(const std::string& scheme_name, const std::string& content) {
        const coding::Scheme scheme = coding::parse_scheme(scheme_name);
        start_nodes(scheme.fragments());
        return std::make_shared<Upload>(
            base::SegmentId::random(), schemas::SegmentShape{to_record(scheme), content.size(), piece_bytes},
            std::vector(locations.begin(), locations.begin() + scheme.fragments()), base::share(content));
    }

    std::string ticket_for(const Upload& upload) const {
        const schemas::SegmentRecord& record = upload.record();
        schemas::Ticket ticket{.holder = identity.keys.public_key,
                               .segments = {record.id},
                               .code = record.shape.code,
                               .size_bytes = record.shape.size_bytes};
        for (const schemas::Location& location : locations) ticket.targets.push_back(location.store);
        return office.issue(ticket);
    }

    std::vector<std::string> tickets_for(std::span<const schemas::SegmentRecord> records) const {
        return office.issue_to_read(identity.keys.public_key, records);
    }

    void send(Uploader& uploader, const std::shared_ptr<Upload>& upload) {
        uploader.start(upload, ticket_for(*upload));
        ASSERT_TRUE(loop.run_until([&] { return upload->has_ended(); }, base::now() + std::chrono::seconds(30)));
    }

    std::uint32_t piece_bytes = 4 * base::KiB;
    tests::ScratchFolder scratch;
    base::EventLoop loop;
    net::Identity identity{net::KeyPair::generate(), true};
    net::TicketOffice office{base::SecretKey::random(), std::chrono::hours(1)};
    std::deque<Node> nodes;
    std::vector<schemas::Location> locations;
    net::Client client{loop, identity};
};

}  // namespace ckpt::segment
