// Leads the crate's copy of TECkit back to zlib.
#include <zlib.h>

enum { FlateResult_Success = Z_OK, FlateResult_BufError = Z_BUF_ERROR };

static inline int tectonic_flate_decompress(uint8_t* to, uint64_t* length, const uint8_t* from,
                                            uint64_t size) {
  uLongf room = *length;
  int status = uncompress(to, &room, from, size);
  *length = room;
  return status;
}
