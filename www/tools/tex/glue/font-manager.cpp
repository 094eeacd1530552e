// Finds XeTeX's fonts by name. Its manager for fontconfig opens every font when a name is not
// found, which here would download them all. This one asks the page, by reading /fonts/NAME;
// src/tex/fonts/names.ts writes the answer.
#include <w2c/config.h>

#include "XeTeXFontMgr_FC.h"

struct FcPattern {
  std::string file;
  int index;
  std::string postScriptName;
  std::vector<std::string> families, styles, fullNames;
};

namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (char character : text) {
    if (character == separator) parts.emplace_back();
    else parts.back() += character;
  }
  return parts;
}

std::string readFile(const std::string& path) {
  std::string text;
  if (FILE* file = fopen(path.c_str(), "rb")) {
    for (int byte; (byte = getc(file)) != EOF;) text += char(byte);
    fclose(file);
  }
  return text;
}

}  // namespace

int FcGetVersion(void) { return FC_VERSION; }

int FcPatternGetString(const FcPattern* face, const char*, int, FcChar8** value) {
  *value = (FcChar8*)face->file.c_str();
  return 0;
}

int FcPatternGetInteger(const FcPattern* face, const char*, int, int* value) {
  *value = face->index;
  return 0;
}

void XeTeXFontMgr_FC::searchForHostPlatformFonts(const std::string& name) {
  const char listSeparator = '\x1f';
  for (const std::string& line : split(readFile("/fonts/" + name), '\n')) {
    std::vector<std::string> fields = split(line, '\t');
    if (fields.size() != 6) continue;

    // The maps keep the face for the rest of the run.
    FcPattern* face = new FcPattern{fields[0],
                                    atoi(fields[1].c_str()),
                                    fields[2],
                                    split(fields[3], listSeparator),
                                    split(fields[4], listSeparator),
                                    split(fields[5], listSeparator)};
    NameCollection* names = readNames(face);
    addToMaps(face, names);
    delete names;
  }
}

XeTeXFontMgr::NameCollection* XeTeXFontMgr_FC::readNames(FcPattern* face) {
  NameCollection* names = new NameCollection;
  names->m_psName = face->postScriptName;
  names->m_familyNames.assign(face->families.begin(), face->families.end());
  names->m_styleNames.assign(face->styles.begin(), face->styles.end());
  names->m_fullNames.assign(face->fullNames.begin(), face->fullNames.end());
  return names;
}

void XeTeXFontMgr_FC::getOpSizeRecAndStyleFlags(Font* font) {
  XeTeXFontMgr::getOpSizeRecAndStyleFlags(font);
}

std::string XeTeXFontMgr_FC::getPlatformFontDesc(PlatformFontRef face) const { return face->file; }

void XeTeXFontMgr_FC::initialize() {}

void XeTeXFontMgr_FC::terminate() {}
