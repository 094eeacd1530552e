// Emscripten lacks this. xdvipdfmx calls it only under its flag -S, which the page never gives.
char* getpass(const char* prompt) { return ""; }
