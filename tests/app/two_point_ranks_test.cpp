#include "app/process.hpp"

namespace oepdh::test {

#ifdef OEPDH_MPIEXEC
TEST_CASE("ranks share the pairs of a two-point functional") {
  const auto run = [](int ranks) {
    Terminal terminal;
    if (ranks > 1) use_ranks(terminal, ranks);
    terminal.write("lih.xyz", "2\n\nLi 0 0 0\nH 0 0.6 1.4\n");
    return terminal.result(
        "run lih.xyz --basis 6-31g --accuracy fast --recipe wb97m(2) --gradient");
  };
  const auto shared = run(3);
  const auto alone = run(1);
  CHECK(shared["by_rank"]["bytes_sent"].size() == 3);
  CHECK(gap_between(shared["energy"]["total"], alone["energy"]["total"]) < 1e-8);
  CHECK(gap_between(shared["gradient"][0][2], alone["gradient"][0][2]) < 1e-7);
}
#endif

}  // namespace oepdh::test
