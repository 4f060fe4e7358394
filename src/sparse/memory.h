// Refuses at once what cannot fit in memory. Where the system overcommits, it would end the process later.
#pragma once

namespace dkf {

// `bytes` is a lower bound, so what fits is never refused. The message gives it.
void require_memory(double bytes);

}  // namespace dkf
