#include <CLI/CLI.hpp>

int main(int argc, char** argv) {
  CLI::App app{"Checks IMS captures against 3GPP TS 34.229-1 Annex A", "imslint"};
  app.set_version_flag("--version", IMSLINT_VERSION);
  CLI11_PARSE(app, argc, argv);
}
