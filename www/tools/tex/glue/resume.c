// Lets src/tex/snapshots.ts go on with a run from a copy of its memory. Between two commands, TeX's
// main loop keeps nothing on the call stack, so it can simply be entered again.
#define EXTERN extern
#include ENGINE_HEADER

#include <emscripten.h>
#include <unistd.h>

EMSCRIPTEN_KEEPALIVE void resume(void) {
  maincontrol();
  finalcleanup();
  fflush(NULL);
}

// Embeds the fonts and ends the output. Gives the exit status.
EMSCRIPTEN_KEEPALIVE int finish(void) {
  closefilesandterminate();
  fflush(NULL);
  return history > 1;
}

// Most of TeX's memory is room in three arrays, which it writes before it reads. This gives the
// start and the end of each such room, and then the end of the heap.
EMSCRIPTEN_KEEPALIVE void **rooms(void) {
  static void *bounds[7];
  bounds[0] = &zmem[lomemmax + 1];
  bounds[1] = &zmem[himemmin];
  bounds[2] = &fontinfo[fmemptr];
  bounds[3] = &fontinfo[fontmemsize];
  bounds[4] = &strpool[poolptr];
  bounds[5] = &strpool[poolsize];
  bounds[6] = sbrk(0);
  return bounds;
}
