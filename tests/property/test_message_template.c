/* Tests the message template against msgpack-c. A decoder that has learnt a template from earlier
 * messages must read each message exactly as a new decoder does. */
#include "adapters/codec/decoder.h"
#include "adapters/codec/formats.h"
#include "adapters/codec/msgpack_io.h"
#include "support/random.h"
#include "support/testing.h"

static void log_sample(void *log, const Sample *sample)
{
    buffer_add(log, &sample->timestamp, sizeof sample->timestamp);
    buffer_add(log, sample->values, 2 * sizeof *sample->values);
    buffer_print(log, "%d %lld", sample->has_seq, sample->has_seq ? (long long)sample->seq : 0);
}

static void log_rejection(void *log, RejectCause cause, const char *detail)
{
    (void)detail;
    buffer_print(log, "rejected %d", cause);
}

/* A steady sender gives each field the same type in nearly all its samples. */
static void pack_value(msgpack_packer *packer, Random *random, bool is_steady, size_t field)
{
    int64_t integer = (int64_t)random_bits(random) >> random_below(random, 64);
    size_t kind = random_below(random, 100);
    if (is_steady && kind > 1) {
        kind = field % 2 == 1 ? 0 : 50;
        integer = (int64_t)random_below(random, 130);
    }
    if (kind < 30)
        msgpack_pack_int64(packer, integer);
    else if (kind < 35)
        msgpack_pack_uint64(packer, random_bits(random));
    else if (kind < 50)
        msgpack_pack_float(packer, (float)random_between(random, -9, 9));
    else if (kind < 94)
        msgpack_pack_double(packer, random_between(random, -9, 9));
    else if (kind < 96)
        (kind == 94 ? msgpack_pack_true : msgpack_pack_false)(packer);
    else if (kind < 98)
        msgpack_pack_nil(packer);
    else
        msgpack_pack_text(packer, kind == 98 ? "NaN" : "text");
}

static void pack_message(Buffer *message, Random *random, bool is_steady)
{
    static const char *const KEYS[] = {"t", "a", "a_rather_long_name", "seq", "other"};
    msgpack_packer packer = msgpack_packer_for(message);
    size_t samples = random_chance(random, 0.2) ? 3 : 1;
    if (samples > 1)
        msgpack_pack_array(&packer, samples);
    for (; samples > 0; samples--) {
        size_t rotation = random_chance(random, 0.1);
        msgpack_pack_map(&packer, COUNT(KEYS));
        for (size_t k = 0; k < COUNT(KEYS); k++) {
            msgpack_pack_text(&packer, KEYS[(k + rotation) % COUNT(KEYS)]);
            pack_value(&packer, random, is_steady, k);
        }
    }
    if (random_chance(random, 0.1))
        message->data[random_below(random, message->size)] = (char)random_bits(random);
    message->size -= random_chance(random, 0.03);
}

TEST(a_decoder_with_a_template_reads_as_a_new_decoder_does)
{
    Encoding encoding = encoding_default();
    Names signals = {0};
    names_add(&signals, text_of("a"));
    names_add(&signals, text_of("a_rather_long_name"));
    Decoder *decoders[2];
    decoders[0] = decoder_create(&encoding, &signals);
    size_t accepted = 0;
    for (uint64_t seed = 0; seed < 20000; seed++) {
        Buffer message = {0}, logs[2] = {{0}};
        pack_message(&message, &(Random){seed}, seed / 1000 % 2 == 1);
        decoders[1] = decoder_create(&encoding, &signals);
        for (size_t k = 0; k < 2; k++)
            decoder_decode(decoders[k], (Text){message.data, message.size},
                           &(SampleSink){log_sample, log_rejection, &logs[k], .signal = NO_NAME,
                                         .is_state = (bool[]){true, true}});
        assert_for_seed(
            seed, logs[0].size == logs[1].size &&
                      memcmp(buffer_text(&logs[0]), buffer_text(&logs[1]), logs[0].size) == 0);
        accepted += logs[0].size > sizeof(Timestamp);
        decoder_destroy(decoders[1]);
        buffer_free(&message);
        buffer_free(&logs[0]);
        buffer_free(&logs[1]);
    }
    assert_true(accepted > 10000);
    decoder_destroy(decoders[0]);
    names_free(&signals);
    encoding_free(&encoding);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_decoder_with_a_template_reads_as_a_new_decoder_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
