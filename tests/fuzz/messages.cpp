// What comes over a link: frames with every kind of body, BSP traffic, mesh cards and other clusters' records.
#include <algorithm>
#include <array>

#include "common/net/auth/signature.h"
#include "common/net/mesh/mesh_card.h"
#include "common/net/rpc/message.h"
#include "common/segment/layout.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"
#include "libckpt/bsp/packing.h"
#include "libckpt/bsp/stored_state.h"
#include "libckpt/bsp/traffic.h"
#include "schemas/requests.h"
#include "tests/fuzz/target.h"

namespace ckpt::fuzz {
namespace {

using base::bytes_of;

struct BodyType {
    std::string (*recode)(std::string_view bytes);
    std::string empty;
};

template <typename Record>
BodyType body_type() {
    return {[](std::string_view bytes) { return encode(schemas::decode<Record>(bytes_of(bytes))); }, encode(Record{})};
}

// The requests, their replies, and the records that are part of neither.
const std::vector<BodyType>& body_types() {
    using namespace schemas;
    static const std::vector<BodyType> types = [] {
        std::vector<BodyType> all = {
            body_type<BspCall>(),     body_type<BspState>(),    body_type<FragmentHeader>(),  body_type<HomeJob>(),
            body_type<Invitation>(),  body_type<JobRecord>(),   body_type<Manifest>(),        body_type<MemoryPiece>(),
            body_type<MemorySetup>(), body_type<PauseRecord>(), body_type<MemoryInventory>(), body_type<PeerToken>(),
            body_type<PeerRecord>(),  body_type<StoreRecord>(), body_type<SignedRecord>(),    body_type<Ticket>()};
        for_each_request([&]<typename Request>(const Request&, const char*) {
            all.push_back(body_type<Request>());
            all.push_back(body_type<typename Request::Reply>());
        });
        require(all.size() <= 256, "one byte can pick any type");
        return all;
    }();
    return types;
}

// A record with something in its lists, texts and ids, which mutations alone would seldom reach. Not knowing the
// type, it tries each word as a Cap'n Proto list pointer, and keeps what makes the record grow.
std::string filled(const BodyType& type) {
    constexpr std::size_t word_bytes = 8;
    struct List {
        unsigned size;  // the pointer's upper half: the count, and the kind of element in the low three bits
        std::string content;
    };
    const std::string one_struct = number_bytes(1 << 2, 4) + number_bytes(1, 2) + number_bytes(1, 2);
    const std::array<List, 3> lists = {{{16 << 3 | 2, std::string(15, 'a') + '\0'},
                                        {32 << 3 | 2, std::string(31, 'b') + '\0'},
                                        {2 << 3 | 7, one_struct + std::string(2 * word_bytes, '\0')}}};
    std::string record = type.empty;
    for (std::size_t at = 2 * word_bytes; at < record.size() && record[0] == 0; at += word_bytes) {
        for (const List& list : lists) {
            std::string tried = record + list.content;
            const std::size_t offset_words = (record.size() - at) / word_bytes - 1;
            tried.replace(at, word_bytes, number_bytes(offset_words << 2 | 1, 4) + number_bytes(list.size, 4));
            tried.replace(4, 4, number_bytes(tried.size() / word_bytes - 1, 4));  // the size of the only segment
            if (!accepts([&] { tried = type.recode(tried); }) || tried.size() <= record.size()) continue;
            record = tried;
            break;
        }
    }
    return record;
}

// The body's type, and then the frame.
void run_frame(std::string_view input) {
    const BodyType& type = body_types()[take_number(input) % body_types().size()];
    const net::Message message = net::parse_frame(zmq::message_t(input.data(), input.size()));
    const net::Message again =
        must([&] { return net::parse_frame(net::to_frame(message, {}, message.envelope.protocol)); });
    require(again.envelope == message.envelope && again.body == message.body &&
                base::text_of(again.bulk.view) == base::text_of(message.bulk.view),
            "a frame comes back the same");
    // Bytes are compared, since a record with a NaN is not equal to itself.
    const std::string body = type.recode(message.body);
    require(must([&] { return type.recode(body); }) == body, "a body comes back the same");
}

Inputs frame_seeds() {
    Inputs seeds;
    for (const BodyType& type : body_types()) {
        const net::Message message{
            {.id = 7, .kind = 9}, filled(type), base::share(seeds.size() % 2 == 0 ? "bulk" : "")};
        seeds.push_back(number_bytes(seeds.size()) + net::to_frame(message).to_string());
    }
    return seeds;
}

std::string joined(const bsp::Parts& parts) {
    std::string message = bsp::table_of(parts);
    for (const base::SharedBytes& part : parts) message += base::text_of(part.view);
    return message;
}

void run_superstep(std::string_view input) {
    const bsp::Parts parts = bsp::split_into_parts({nullptr, bytes_of(input)});
    require(input.starts_with(joined(parts)), "the parts are the message");

    constexpr std::size_t area_bytes = 32;
    std::string memory(3 * area_bytes, '-');
    bsp::Registrations registrations(0);
    registrations.push(&memory[area_bytes], area_bytes);
    registrations.push(nullptr, 0);
    registrations.commit(std::array{registrations.changes()});
    bsp::Arena arena(base::KiB);
    bsp::MessageQueue queue;
    queue.reset(4);

    const bsp::Delivery delivery = bsp::Delivery::from(parts);
    answer_gets(delivery, registrations, arena);
    const bool are_puts_sound = accepts([&] { write_puts(delivery, registrations); });
    require(memory.starts_with(std::string(area_bytes, '-')) && memory.ends_with(std::string(area_bytes, '-')),
            "puts stay in the registered area");
    if (!are_puts_sound) base::fail(base::Code::damaged, "the puts were refused");
    enqueue_sends(delivery, queue);
    while (queue.size() > 0) require(queue.pop().tag.size() == 4, "tags have the agreed size");
    require(queue.payload_bytes() == 0, "the queue counts its bytes");
}

std::string superstep_seed() {
    bsp::Arena arena(base::KiB);
    bsp::Outgoing outgoing(1, arena);
    std::array<std::byte, 8> destination{};
    outgoing.get(0, 0, 24, destination);
    outgoing.put(0, 0, 4, bytes_of("put here"));
    outgoing.send(0, {bytes_of("tag1"), bytes_of("payload")});
    return joined(outgoing.take_delivery(0).parts());
}

void run_mail(std::string_view input) {
    const std::string stored = bsp::encode_mail(bsp::decode_mail(bytes_of(input)));
    require(must([&] { return bsp::encode_mail(bsp::decode_mail(bytes_of(stored))); }) == stored,
            "unread messages come back the same");
}

Inputs mail_seeds() {
    bsp::Mail mail{.queue = {}, .tag_bytes = 2, .next_tag_bytes = 8};
    mail.queue.reset(2);
    const std::string none_unread = bsp::encode_mail(mail);
    mail.queue.push({bytes_of("t1"), bytes_of("first")});
    mail.queue.push({bytes_of("t2"), bytes_of("")});
    return {none_unread, bsp::encode_mail(mail)};
}

void run_card(std::string_view input) {
    const std::string text = net::read_cards({std::string(input)}, 0).at(0).text();
    require(must([&] { return net::read_cards({text}, 0); }).at(0).text() == text, "a card reads back the same");
}

const auto home_key = base::SecretKey::from(bytes_of("the secret key of a home cluster"));

void run_signed_record(std::string_view input) {
    const schemas::RemoteRecord record = federation::open_record(std::string(input)).record;
    for (const schemas::RemoteVersion& version : record.versions) {
        require(version.checkpoint.version <= federation::newest_version(record), "the newest version is the last");
        for (const schemas::RemoteSegment* stored : federation::segments_of(record, version)) {
            const segment::Layout layout = must([&] { return segment::Layout(stored->shape); });
            require(stored->fragment_digests.size() == layout.scheme().fragments(), "each fragment has a digest");
        }
    }
    require(must([&] { return federation::parse_record(encode(record)); }) == record, "a record comes back the same");
}

// A peer can sign whatever it likes.
void run_record_to_sign(std::string_view input) {
    static const net::SigningKey key(home_key, "ckptpeer");
    run_signed_record(encode(schemas::SignedRecord{std::string(input), key.signer(), key.sign(input)}));
}

schemas::RemoteRecord remote_record() {
    const auto id = base::SegmentId::from(bytes_of("a remote segment"));
    const schemas::RemoteSegment stored{.id = id,
                                        .shape = segment::shape_for(coding::parse_scheme("ida:2+1"), 1000),
                                        .fragment_digests = std::vector<base::Digest>(3),
                                        .parcels = {{.fragments = {0, 2}}}};
    const schemas::CheckpointRecord checkpoint{.version = 3, .ranks = 1, .parts = {{.segments = {id}}}};
    return {.format = schemas::format_version,
            .job = "heat",
            .hosts = {{.name = "north", .address = "192.0.2.7:7470"}},
            .versions = {{checkpoint, 1}},
            .segments = {stored}};
}

std::vector<Parser> message_parsers() {
    const std::string hex(32, 'a');
    return {{"frame", run_frame, frame_seeds()},
            {"superstep", run_superstep, {superstep_seed()}},
            {"BSP state", run_mail, mail_seeds()},
            {"mesh card",
             run_card,
             {"protocol:2 192.0.2.7:7480", "protocol:2 [2001:db8::7]:1 " + hex + " " + hex},
             {"192.0.2.7:7480"}},
            {"signed record", run_signed_record, {federation::sign_record(remote_record(), home_key)}},
            {"record to sign", run_record_to_sign, {encode(remote_record())}}};
}

}  // namespace

const Target messages{"messages", message_parsers};

}  // namespace ckpt::fuzz
