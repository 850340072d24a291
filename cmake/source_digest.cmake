# A script: writes to OUTPUT the definitions of source_digest() and source_commit(), for the library's sources in ROOT.
file(GLOB_RECURSE sources ${ROOT}/framework/*.?pp ${ROOT}/components/*.?pp)
set(digests "")
foreach(source IN LISTS sources)
  file(SHA256 ${source} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 digest "${digests}")
string(SUBSTRING ${digest} 0 16 digest)
set(commit "")
if(EXISTS ${ROOT}/.git)
  execute_process(COMMAND git --no-optional-locks -C ${ROOT} describe --always --abbrev=40 --dirty --exclude=*
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
file(WRITE ${OUTPUT} "namespace oepdh::detail {
const char* source_digest() { return \"${digest}\"; }
const char* source_commit() { return \"${commit}\"; }
}  // namespace oepdh::detail
")
