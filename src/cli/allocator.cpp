// The program allocates with mimalloc, which frees across threads without a lock. Sanitizers bring their own.
#ifdef IMSLINT_MIMALLOC
#include <mimalloc.h>

namespace {

// Huge pages spare thousands of page faults. MIMALLOC_LARGE_OS_PAGES=0 in the environment still turns them
// off.
void ask_for_huge_pages(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  mi_option_set_default(mi_option_large_os_pages, 1);
}

// The libraries allocate before main, and the first allocation fixes the kind of page.
[[gnu::used, gnu::section(".preinit_array")]] constexpr auto kBeforeLibrariesStart = &ask_for_huge_pages;

}  // namespace
#endif
