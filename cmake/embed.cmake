# Writes OUTPUT, a C file that holds each of FILES as a string. Run with cmake -P.
set(arrays "")
set(table "")
set(index 0)
foreach(path IN LISTS FILES)
  get_filename_component(name ${path} NAME)
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(APPEND arrays "static const unsigned char FILE_${index}[] = {${bytes}0};\n")
  string(APPEND table "    {\"${name}\", (const char *)FILE_${index}},\n")
  math(EXPR index "${index} + 1")
endforeach()
file(WRITE ${OUTPUT}
     "#include \"monitor/web/assets.h\"\n${arrays}const Asset ASSETS[] = {\n${table}    {0},\n};\n")
