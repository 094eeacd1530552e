// The crate's copy of TECkit includes this for the standard headers.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
