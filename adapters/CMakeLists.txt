pkg_check_modules(ADAPTED REQUIRED IMPORTED_TARGET libzmq jansson yaml-0.1 libmosquitto libmicrohttpd
  libssl libcrypto zlib expat muparser libzip libnats)
# msgpack-c changed its name in version 6.
pkg_search_module(MSGPACK REQUIRED IMPORTED_TARGET msgpack-c msgpack)

# matio is not linked, but loaded for a MAT file alone, in the version whose header was compiled in.
pkg_check_modules(MATIO REQUIRED matio)
find_library(MATIO_LIBRARY matio HINTS ${MATIO_LIBRARY_DIRS} REQUIRED)
file(REAL_PATH ${MATIO_LIBRARY} matio_file)
string(REGEX REPLACE ".*\\.so\\.([0-9]+).*" "\\1" MATIO_ABI ${matio_file})
set(MATIO_ABI ${MATIO_ABI} PARENT_SCOPE)
set_source_files_properties(recording/mat/library.c PROPERTIES
  INCLUDE_DIRECTORIES "${MATIO_INCLUDE_DIRS}" COMPILE_DEFINITIONS MATIO_SONAME="libmatio.so.${MATIO_ABI}")

add_library(skoro_adapters STATIC
  diagnosis.c event.c http.c journal.c yaml_read.c yaml_write.c
  base/bell.c base/buffer.c base/calendar.c base/clock.c base/console.c base/folder.c base/formula.c base/json.c
  base/literal.c base/memory.c base/names.c base/number.c base/problem.c base/process.c
  base/row_queue.c base/run_label.c base/secret.c base/stamp.c base/state.c base/text.c base/unique.c
  base/unknown.c
  codec/codec_gnuradio.c
  codec/codec_json.c codec/codec_msgpack.c codec/codec_packed.c codec/decoder.c codec/encoding.c
  codec/formats.c codec/json_lenient.c codec/memo.c
  codec/msgpack_io.c codec/msgpack_scan.c codec/shape.c codec/stencil.c
  model/archive.c model/channels.c model/description.c model/exchange.c model/fmi.c model/fmi2.c
  model/fmi3.c model/host.c model/host_process.c model/instance.c model/model.c model/settings.c
  model/transfer.c model/variable.c model/ward.c model/worker.c
  recording/contents.c recording/file_reader.c recording/input.c recording/merge.c
  recording/naming.c recording/units.c recording/write.c
  recording/csv/axis.c recording/csv/cell.c recording/csv/column_survey.c recording/csv/columns.c
  recording/csv/csv.c recording/csv/date_order.c recording/csv/dialect.c recording/csv/ragged.c
  recording/csv/record.c recording/csv/records.c recording/csv/row_cells.c recording/csv/row_shape.c
  recording/csv/sniff.c recording/csv/spacing.c
  recording/mat/arrays.c recording/mat/catalogue.c recording/mat/clocks.c recording/mat/framing.c
  recording/mat/helper.c recording/mat/library.c recording/mat/logs.c recording/mat/mat.c
  recording/mat/modelica.c recording/mat/variable.c
  recording/mdf/block.c recording/mdf/catalogue.c recording/mdf/conversion.c recording/mdf/data.c
  recording/mdf/field.c recording/mdf/group.c recording/mdf/mdf.c
  transport/address.c transport/curve.c transport/dialer.c transport/link.c
  transport/mqtt.c transport/mqtt_lookout.c transport/mqtt_sink.c transport/mqtt_source.c
  transport/nats_client.c transport/nats_inbox.c transport/nats_login.c transport/nats_round.c
  transport/nats_sink.c transport/nats_source.c
  transport/parcels.c transport/registry.c transport/stdin_source.c
  transport/tls.c transport/topic.c transport/transport.c
  transport/udp.c transport/udp_sink.c transport/udp_source.c
  transport/zeromq.c transport/zeromq_bind.c transport/zeromq_connect.c
  transport/zeromq_events.c transport/zeromq_link.c transport/zeromq_sink.c transport/zeromq_source.c)
target_include_directories(skoro_adapters PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(skoro_adapters PUBLIC _GNU_SOURCE)
target_link_libraries(skoro_adapters PUBLIC PkgConfig::ADAPTED PkgConfig::MSGPACK Threads::Threads
  ${CMAKE_DL_LIBS} m)
