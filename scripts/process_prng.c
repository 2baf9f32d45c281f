// The one function of bcryptprimitives.dll that Rust's standard library imports. Wine 8 lacks the
// DLL, and without it graspologic-native does not load. Only scripts/windows uses this file.
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
  return RtlGenRandom(data, (ULONG)size);
}
