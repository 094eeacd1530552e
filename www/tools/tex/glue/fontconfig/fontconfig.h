// As much of fontconfig's interface as XeTeX uses outside its font manager. font-manager.cpp
// implements it.
#pragma once

#define FC_VERSION 0
#define FC_FILE "file"
#define FC_INDEX "index"

typedef unsigned char FcChar8;
typedef struct FcPattern FcPattern;
typedef struct FcFontSet FcFontSet;

#ifdef __cplusplus
extern "C" {
#endif
int FcGetVersion(void);
int FcPatternGetString(const FcPattern* face, const char* property, int position, FcChar8** value);
int FcPatternGetInteger(const FcPattern* face, const char* property, int position, int* value);
#ifdef __cplusplus
}
#endif
