/* Tests of endpoints, and of what the config and the commands assume about the registry. */
#include "adapters/transport/login.h"
#include "adapters/transport/lookup.h"
#include "adapters/transport/tls.h"
#include "support/testing.h"

static void assert_new(Names *seen, const char *name)
{
    if (name && names_find(seen, text_of(name)) != NO_NAME)
        fail_msg("\"%s\" is declared twice", name);
    if (name)
        names_add(seen, text_of(name));
}

TEST(every_transport_declares_what_its_capabilities_need)
{
    for (const Transport *const *row = TRANSPORTS; *row; row++) {
        const Transport *transport = *row;
        assert_true(transport->key && transport->name && transport->noun && transport->preposition);
        assert_true(transport->is_address(transport->example));
        assert_ptr_equal(transport_counterpart(transport_counterpart(transport)), transport);
        if (transport->open_source)
            assert_true(transport->drain && transport->close_source);
        if (transport->send_option.name || transport->publishes != PUBLISH_NEVER)
            assert_true(transport->open_sink && transport->send && transport->close_sink);
        if (transport->publishes == PUBLISH_ON_BROKER)
            assert_true(transport->has_topics && transport->syntax != TOPICS_FLAT);
    }
}

TEST(no_key_option_or_scheme_is_declared_twice)
{
    Names keys = {0}, options = {0}, schemes = {0};
    for (const Transport *const *row = TRANSPORTS; *row; row++) {
        assert_new(&keys, (*row)->key);
        assert_new(&schemes, (*row)->scheme);
        assert_new(&options, (*row)->send_option.name);
        assert_new(&options, (*row)->store_option.name);
    }
    SettingList settings = settings_for(FOR_RECEIVING);
    for (size_t k = 0; k < settings.count; k++) {
        const EndpointSetting *setting = settings.items[k];
        assert_new(&keys, setting->key);
        assert_new(&options, setting->option.name);
        for (size_t m = 0; setting->section && setting->section->members[m]; m++)
            assert_new(&options, setting->section->members[m]->option.name);
    }
    names_free(&keys);
    names_free(&options);
    names_free(&schemes);
}

static size_t index_in(const SettingList *list, const EndpointSetting *setting)
{
    size_t index = 0;
    while (index < list->count && list->items[index] != setting)
        index++;
    assert_true(index < list->count);
    return index;
}

/* A config is printed, and a cluster stores it, in this order. */
TEST(the_merged_settings_keep_the_order_of_each_transport)
{
    SettingList merged = settings_for(FOR_RECEIVING);
    TransportList transports = transports_for(FOR_RECEIVING);
    for (size_t k = 0; k < transports.count; k++) {
        for (const EndpointSetting *const *own = transports.items[k]->settings;
             own && own[0] && own[1]; own++)
            assert_true(index_in(&merged, own[0]) < index_in(&merged, own[1]));
    }
}

TEST(a_url_selects_its_transport_and_any_other_goes_to_zeromq)
{
    static const struct {
        const char *url, *key, *address;
    } CASES[] = {{"udp://host:1", "udp", "host:1"},
                 {"mqtt://host:1", "mqtt", "host:1"},
                 {"nats://a:1,b:2", "nats", "a:1,b:2"},
                 {"tcp://host:1", "connect", "tcp://host:1"},
                 {"mqtts://host:1", "connect", "mqtts://host:1"},
                 {"nats", "connect", "nats"}};
    for (size_t k = 0; k < COUNT(CASES); k++) {
        Endpoint endpoint = endpoint_of_url(CASES[k].url);
        assert_string_equal(endpoint.transport->key, CASES[k].key);
        assert_string_equal(endpoint.address, CASES[k].address);
        endpoint_free(&endpoint);
    }
}

TEST(endpoints_are_equal_if_their_settings_are_in_whatever_order)
{
    Endpoint a = endpoint_of_url("nats://host:1"), b = endpoint_copy(&a);
    endpoint_set(&a, &SETTING_USERNAME, "ada");
    assert_false(endpoint_equals(&a, &b) || endpoint_equals(&b, &a));
    endpoint_set(&a, &SETTING_PASSWORD_FILE, "secret.txt");
    endpoint_set(&b, &SETTING_PASSWORD_FILE, "secret.txt");
    endpoint_set(&b, &SETTING_USERNAME, "bob");
    assert_false(endpoint_equals(&a, &b));
    endpoint_set(&b, &SETTING_USERNAME, "ada");
    assert_true(endpoint_equals(&a, &b));
    endpoint_free(&a);
    endpoint_free(&b);
}

TEST(unsetting_a_section_removes_its_members_and_nothing_else)
{
    Endpoint endpoint = {0};
    endpoint_set(&endpoint, SETTING_TLS.section->members[0], "ca.pem");
    endpoint_set(&endpoint, &SETTING_USERNAME, "ada");
    endpoint_set(&endpoint, SETTING_TLS.section->members[1], "own.pem");
    assert_true(endpoint_has(&endpoint, &SETTING_TLS));
    endpoint_unset(&endpoint, &SETTING_TLS);
    assert_false(endpoint_has(&endpoint, &SETTING_TLS));
    assert_string_equal(endpoint_get(&endpoint, &SETTING_USERNAME), "ada");
    endpoint_free(&endpoint);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_transport_declares_what_its_capabilities_need),
        cmocka_unit_test(no_key_option_or_scheme_is_declared_twice),
        cmocka_unit_test(the_merged_settings_keep_the_order_of_each_transport),
        cmocka_unit_test(a_url_selects_its_transport_and_any_other_goes_to_zeromq),
        cmocka_unit_test(endpoints_are_equal_if_their_settings_are_in_whatever_order),
        cmocka_unit_test(unsetting_a_section_removes_its_members_and_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
