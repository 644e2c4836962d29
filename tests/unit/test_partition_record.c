/* The records in cluster-1.json were written by the first release. To read them and write the same
 * bytes again shows that this build keeps format 1. */
#include <zlib.h>

#include "adapters/base/json.h"
#include "adapters/codec/formats.h"
#include "monitor/cluster/partition/partition_record.h"
#include "monitor/cluster/partition/partition_state.h"
#include "support/testing.h"

enum { PARTITIONS = 2, RIGS = 4, SAMPLES = 400, MAX_RECORD_BYTES = 1 << 16 };

static void decode_base64(const char *text, Buffer *bytes)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t bits = 0;
    for (size_t count = 0; *text != '\0' && *text != '='; text++) {
        bits = bits << 6 | (uint32_t)(strchr(DIGITS, *text) - DIGITS);
        count += 6;
        if (count >= 8) {
            count -= 8;
            buffer_add(bytes, &(char){(char)(bits >> count)}, 1);
        }
    }
}

static Buffer stored_value(const char *key)
{
    json_t *state = json_load_file("tests/system/cluster/cluster-1.json", 0, NULL);
    char subject[64];
    snprintf(subject, sizeof subject, "_SKORO.plant.state.%s", key);
    assert_non_null(json_text_at(state, subject));
    Buffer value = {0};
    decode_base64(json_text_at(state, subject), &value);
    json_decref(state);
    return value;
}

static Buffer stored_record(size_t partition)
{
    return stored_value(partition == 0 ? "0.record" : "1.record");
}

/* The header is msgpack: the version in one byte, and the uncompressed size as a uint 16. */
static Buffer uncompressed(const Buffer *packed)
{
    static const size_t HEADER_BYTES = 4;
    assert_memory_equal(packed->data, "\x01\xcd", 2);
    Buffer plain = {0};
    uLongf size = MAX_RECORD_BYTES;
    Bytef *bytes = (Bytef *)buffer_reserve(&plain, size);
    assert_int_equal(uncompress(bytes, &size, (const Bytef *)packed->data + HEADER_BYTES,
                                packed->size - HEADER_BYTES),
                     Z_OK);
    plain.size = size;
    return plain;
}

static PartitionRecord read_record(size_t partition, const Buffer *packed)
{
    PartitionRecord record = partition_record_create(partition, "reader");
    assert_int_equal(partition_record_read(&record, (Text){packed->data, packed->size}),
                     RECORD_INTACT);
    return record;
}

static void assert_same_bytes(const Buffer *actual, const Buffer *expected)
{
    assert_int_equal(actual->size, expected->size);
    assert_memory_equal(actual->data, expected->data, expected->size);
}

TEST(a_record_of_format_1_is_written_again_to_the_same_bytes)
{
    for (size_t partition = 0; partition < PARTITIONS; partition++) {
        Buffer packed = stored_record(partition), expected = uncompressed(&packed), written = {0};
        PartitionRecord record = read_record(partition, &packed);
        partition_record_write(&record, &written);
        assert_same_bytes(&written, &expected);
        partition_record_free(&record);
        buffer_free(&written);
        buffer_free(&expected);
        buffer_free(&packed);
    }
}

static void read_stored_config(Config *config)
{
    Buffer stored = stored_value("charter"), text = {0};
    json_t *spec = json_loadb(stored.data, stored.size, 0, NULL);
    json_write(json_object_get(spec, "terms"), &text);
    Problem problem;
    config_init(config);
    assert_true(config_parse(config, "spec", text_of(buffer_text(&text)), CONFIG_LIVE, &problem));
    json_decref(spec);
    buffer_free(&text);
    buffer_free(&stored);
}

/* Each rig had sent 400 samples on each side, at 100 Hz. Their values do not matter here, since the
 * saved state replaces what the replay finds. */
static Buffer all_samples(const Config *config)
{
    Buffer batch = {0};
    Names signals = {0};
    names_add(&signals, text_of("speed"));
    buffer_add(&batch, "\xdc\x01\x90", 3); /* a msgpack array of 400 */
    for (size_t k = 0; k < SAMPLES; k++)
        encode_sample(&config->streams[SKORO_SYSTEM].encoding, &signals,
                      &(Sample){.timestamp = {0, (double)k / 100, 1}, .values = (double[]){0}},
                      &batch);
    names_free(&signals);
    return batch;
}

/* Replays the samples as the last messages before the record, and passes the first one after it. No
 * time goes by, so the successor has nothing to add. */
static void replay(PartitionState *successor, const Config *config, StreamPosition decided)
{
    Buffer batch = all_samples(config);
    StreamPosition position = {decided.seq + 1 - 2 * (uint64_t)RIGS, decided.time};
    for (size_t k = 0; k < RIGS; k++) {
        for (SkoroSide side = 0; side < 2; side++, position.seq++) {
            char rig[16], topic[32];
            snprintf(rig, sizeof rig, "rig%zu", k);
            snprintf(topic, sizeof topic, "plant.%s.%s", rig, side == SKORO_SYSTEM ? "sut" : "ref");
            partition_state_take(successor, position,
                                 &(Message){text_of(topic), .payload = {batch.data, batch.size}},
                                 (bool[]){side == SKORO_REFERENCE, side == SKORO_SYSTEM},
                                 text_of(rig));
        }
    }
    partition_state_skip(successor, position);
    buffer_free(&batch);
}

/* A record holds the state of its rigs as opaque bytes, which only a successor decodes. */
TEST(the_saved_state_in_a_record_of_format_1_is_saved_again_to_the_same_bytes)
{
    Config config;
    read_stored_config(&config);
    Fleet *fleet = fleet_create(&config, -1, &(Problem){0});
    Router *router = router_create(fleet);
    for (size_t partition = 0; partition < PARTITIONS; partition++) {
        Buffer packed = stored_record(partition), written = {0};
        PartitionRecord record = read_record(partition, &packed);
        fleet_grant(fleet, LAST_BUDGET);
        PartitionStateSetup setup = {&config, fleet, router, .log = &record.log};
        PartitionState *successor = partition_state_create(
            &setup, record.decided, (Text){record.saved.data, record.saved.size});
        replay(successor, &config, record.decided);
        assert_true(partition_state_is_live(successor));
        partition_state_save(successor, &written);
        assert_same_bytes(&written, &record.saved);
        partition_state_destroy(successor);
        partition_record_free(&record);
        buffer_free(&written);
        buffer_free(&packed);
    }
    router_destroy(router);
    fleet_destroy(fleet);
    config_free(&config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_record_of_format_1_is_written_again_to_the_same_bytes),
        cmocka_unit_test(the_saved_state_in_a_record_of_format_1_is_saved_again_to_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
