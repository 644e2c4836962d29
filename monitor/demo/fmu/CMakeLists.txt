set(contents ${CMAKE_CURRENT_BINARY_DIR}/contents)
add_library(motor_model MODULE motor_fmi.c ../motor.c)
target_include_directories(motor_model PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(motor_model PRIVATE m)
set_target_properties(motor_model PROPERTIES PREFIX "" OUTPUT_NAME motor
  LIBRARY_OUTPUT_DIRECTORY ${contents}/binaries/${CMAKE_SYSTEM_PROCESSOR}-linux)
configure_file(modelDescription.xml ${contents}/modelDescription.xml COPYONLY)

add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/motor.fmu WORKING_DIRECTORY ${contents} VERBATIM
  DEPENDS motor_model modelDescription.xml
  COMMAND ${CMAKE_COMMAND} -E tar cf ${PROJECT_BINARY_DIR}/motor.fmu --format=zip
          modelDescription.xml binaries)
add_custom_target(motor_fmu ALL DEPENDS ${PROJECT_BINARY_DIR}/motor.fmu)
