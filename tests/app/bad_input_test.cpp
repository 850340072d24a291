#include "app/process.hpp"

using namespace oepdh::test;

TEST_CASE("a faulty command line is refused with the nearest name") {
  Terminal terminal;
  terminal.refuses("", {"Usage"});
  terminal.refuses("rnu He", {"'rnu'", "'run'"});
  terminal.refuses("run", {"molecule"});
  terminal.refuses("run He Ne", {"'Ne'", "scan"});
  terminal.refuses("run He --bassis x", {"--bassis", "--basis"});
  terminal.refuses("run He --vary lambda=1", {"--vary", "'run'"});
  terminal.refuses("run He --basis", {"--basis"});
  terminal.refuses("run He --json --uncontract", {"--json"});
  terminal.refuses("run He --accuracy tigth", {"'tight'"});
  terminal.refuses("run He --charge 0.5", {"--charge", "whole"});
  terminal.refuses("run He --threads 0", {"--threads"});
  terminal.refuses("run He --memory 8", {"--memory", "8GB"});
  terminal.refuses("run He --field 0,0,nan", {"--field"});
  terminal.refuses("run He --tamm-dancoff", {"--excitations"});
  terminal.refuses("list recipies", {"'recipes'"});
  check_mentions(terminal.run("--help").out, {"run MOLECULE", "--basis"});
  check_mentions(terminal.run("scan --help").out, {"--vary"});
  CHECK(terminal.run("--version").out.starts_with("oepdh "));
}

TEST_CASE("a faulty molecule or basis is refused") {
  Terminal terminal;
  terminal.write("element.xyz", "1\n\nHee 0 0 0\n");
  terminal.write("close.xyz", "2\n\nH 0 0 0\nH 0 0 0\n");
  terminal.refuses("run absent.xyz", {"absent.xyz"});
  terminal.refuses("run element.xyz", {"element.xyz", "3", "Hee"});
  terminal.refuses("run close.xyz", {"1", "2"});
  terminal.refuses("run He --charge 3", {"charge"});
  terminal.refuses("run He --multiplicity 2", {"multiplicity"});
  terminal.refuses("run He --basis cc-pvtx", {"cc-pvtx", "nearest"});
  terminal.refuses("run Mg --basis smiga2016", {"Mg"});
  terminal.refuses("run benzene --memory 1MB", {"MB"});
}

TEST_CASE("run and check refuse a faulty recipe alike") {
  Terminal terminal;
  terminal.write("key.toml", "extends = 'exx'\n[oep]\nregularizer = { cutof = 1e-6 }\n");
  terminal.write("name.toml", "[[exchange]]\nkind = 'libxc'\nfunctional = 'gga_x_b89'\n");
  for (const std::string start : {"check ", "run He --recipe "}) {
    terminal.refuses(start + "oep-1hd", {"'oep-1dh'"});
    terminal.refuses(start + "key.toml", {"key.toml:3", "'cutof'", "'cutoff'"});
    terminal.refuses(start + "name.toml", {"name.toml:1", "gga_x_b89", "nearest"});
    terminal.refuses(start + "oep-1dh --set exchange.exact.potential=nonlocal",
                     {"oep-1dh", "local"});
    terminal.refuses(start + "exx --set oep.regularizer.cutoff=-1", {"cutoff"});
    terminal.refuses(start + "exx --set oep.expander.basis=cc-pvtx", {"cc-pvtx", "nearest"});
  }
  check_mentions(terminal.run("check 1dh --set oep.regularizer.cutoff=1e-4").err, {"no effect"});
  terminal.write("idle.toml", "extends = 'hf'\nparameters.lambda = 1\n");
  check_mentions(terminal.run("check idle.toml").err, {"idle.toml:2", "'lambda'"});
}

TEST_CASE("what cannot be delivered is refused before the work") {
  Terminal terminal;
  const std::string geometry = "1\n\nHe 0 0 0\n";
  terminal.write("he.xyz", geometry);
  terminal.write("mine.toml", "extends = 'hf'");
  terminal.refuses("run he.xyz --json ./he.xyz", {"he.xyz"});
  terminal.refuses("scan he.xyz --csv he.xyz", {"he.xyz"});
  terminal.refuses("scan He --checkpoint he.xyz", {"he.xyz", "not the state"});
  terminal.refuses("run He --recipe mine.toml --molden mine.toml", {"mine.toml"});
  CHECK(terminal.read("he.xyz") == geometry);
  terminal.refuses("run He --json absent/r.json", {"absent"});
  terminal.refuses("scan He --csv absent/s.csv", {"'absent/s.csv'"});
  terminal.refuses("run He --json same --cube density=same", {"same"});
  terminal.refuses("run He --json - --qcschema -", {"standard output"});
  terminal.refuses("run He --plot picture.doc", {".png"});
  terminal.refuses("run He --fields f.csv", {"--points"});
  terminal.refuses("run He --bond 1,2 --fields f.csv", {"--bond"});
  terminal.refuses("run He --line 0,0,0:0,0,1:999999999 --fields f.csv", {"2000000"});
  terminal.refuses("run He --cube densty=d.cube", {"'density'"});
  terminal.refuses("run He --cube homo-1=d.cube", {"homo-1"});
  terminal.refuses("run He --cube vx=d.cube --recipe hf", {"local"});
  terminal.refuses("run He --cube vx=d.cube --cube-spacing 1e-4", {"cube"});
  terminal.refuses("run Li --excitations 1 --excited-spin triplet", {"closed shell"});
  terminal.refuses("run He --excitations 1 --recipe xyg3", {"orbitals of"});
  terminal.refuses("optimize He --charge 1 --field 0,0,0.01", {"--field", "ion"});
}

TEST_CASE("a faulty scan is refused whole") {
  Terminal terminal;
  terminal.refuses("scan He --vary lambda=0:1", {"FROM:TO:STEP"});
  terminal.refuses("scan He --vary lambda=0:1:0", {"step"});
  terminal.refuses("scan He --vary lambda=1:0:0.1", {"step"});
  terminal.refuses("scan He --vary lambda=0:inf:1", {"finite"});
  terminal.refuses("scan He --vary lambda=0:1:1e-300", {"100000"});
  terminal.refuses("scan He --vary lamda=0,1", {"'lambda'"});
  terminal.refuses("scan He --vary oep.regularizer.kind=tsvd,tikonov", {"'tikhonov'"});
  terminal.refuses("scan absent.xyz", {"absent.xyz"});
}
